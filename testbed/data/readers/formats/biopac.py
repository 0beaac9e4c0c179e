"""BIOPAC's AcqKnowledge files, with their event markers."""

import logging
from pathlib import Path

from testbed.data.importing.contents import Contents, Event
from testbed.data.limits import check_size
from testbed.data.readers.columns import Channel, by_rate
from testbed.data.readers.guards import check_memory, library, opened


def read_contents(path: Path) -> Contents:
    bioread = library(path, "bioread")
    logging.getLogger("bioread").setLevel(logging.CRITICAL)  # It prints what it also raises.
    with opened(path, "an AcqKnowledge file") as file:
        header = bioread.read_headers(file)
        counts = [channel.point_count for channel in header.channels]
        check_size(path, max(counts), len(counts))
        check_memory(path, 12 * sum(counts))
        if header.event_markers is None:  # They follow the samples.
            raise EOFError
        file.seek(0)
        found = bioread.read(file)
        channels = [Channel(c.name, c.units, c.samples_per_second, c.data) for c in found.channels]
        # The program marks where each stretch of recording begins. A compressed file may put the
        # first before sample 0, with every other marker as early; the library reads it unsigned.
        markers = [
            (m.text.strip(), (m.sample_index + 2**31) % 2**32 - 2**31) for m in found.event_markers
        ]
        first = min([0, *(sample for text, sample in markers if text.startswith("Segment "))])
        events = [
            Event(text, (sample - first) / found.samples_per_second)
            for text, sample in markers
            if text and not text.startswith("Segment ")
        ]
        return Contents("AcqKnowledge", by_rate(channels), tuple(events))
