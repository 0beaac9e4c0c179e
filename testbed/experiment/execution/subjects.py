"""One person in one run: their folds and fitted decoders, which each process keeps for a while."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from uuid import uuid4

from testbed.data import Recording, RecordingSource
from testbed.data.checksum import checksum
from testbed.data.splits import Fold
from testbed.decoders import Decoder
from testbed.experiment.fitting import fit_decoder, offline_folds, split_recording, with_movements
from testbed.experiment.protocols import pooled, require_unplayed, training_parts
from testbed.experiment.scenario import Scenario
from testbed.experiment.stages import Stage, folds_in, untested


@dataclass(frozen=True)
class Subject:
    """One recording in one run.

    Attributes:
        key: the run's. Processes outlive a run, and a file may change between two runs, so they
            cache by this.
        everyone: the run's recordings, if a decoder is fitted on other people.
        stage: of a tuning, if it is part of one.
        is_offline: no task is played, so the recording need not suit it.
    """

    scenario: Scenario = field(compare=False)
    source: RecordingSource
    key: str = field(default_factory=lambda: uuid4().hex)
    fit_source: RecordingSource | None = None
    everyone: tuple[RecordingSource, ...] = field(default=(), compare=False)
    is_offline: bool = False
    stage: Stage | None = None


@lru_cache(maxsize=1)  # Work comes recording by recording.
def folds_of(subject: Subject) -> list[Fold]:
    other = subject.fit_source.load() if subject.fit_source else None
    split = offline_folds if subject.is_offline else split_recording
    found = split(subject.scenario, subject.source.load(), other)
    return folds_in(subject.stage, subject.scenario, found) if subject.stage else found


def others_of(subject: Subject) -> list[Recording]:
    everyone = _people(subject.key)
    others = [source for source in subject.everyone if source.name != subject.source.name]
    for source in others:
        if source.name not in everyone:
            everyone[source.name] = with_movements(subject.scenario, source.load())
            if subject.stage == "search":  # What they will play in the test is kept from it too.
                split = offline_folds(subject.scenario, source.load())
                everyone[source.name] = untested(folds_in("test", subject.scenario, split))
    return [everyone[source.name] for source in others]


@lru_cache(maxsize=1)
def _people(run: str) -> dict[str, Recording]:
    return {}


@lru_cache(maxsize=1)
def checksums_of(subject: Subject) -> tuple[str, str]:
    """Of its samples as this process has read them, and of the other people's if they count."""
    split, others = folds_of(subject), others_of(subject)
    if subject.fit_source:
        own = [*(fold.held_out for fold in split), split[0].train]
    else:  # The two sides share the samples, and between them have every take.
        own = [replace(split[0].train, takes=split[0].train.takes + split[0].held_out.takes)]
    return checksum(own), checksum(others) if others else ""


def parts_of(subject: Subject, decoder: str, fold: int) -> list[Recording]:
    """What a decoder is fitted on, by person."""
    fit_on, own = subject.scenario.decoders[decoder].fit_on, folds_of(subject)[fold]
    if fit_on is None:
        return [own.train]
    return training_parts(fit_on, own, others_of(subject), f"decoders.{decoder}.fit_on")


def check_protocols(subject: Subject) -> None:
    """Refuse any that cannot be followed, before there is a trial."""
    for name, choice in subject.scenario.decoders.items():
        for number, fold in enumerate(folds_of(subject)):
            has_conditions = fold.train.days or fold.train.positions
            if choice.settings.reads_emg and not choice.saved and (choice.fit_on or has_conditions):
                require_unplayed(parts_of(subject, name, number), fold.held_out, f"decoders.{name}")


def own_decoder(subject: Subject, decoder: str, fold: int) -> Decoder:
    """A copy, as it was fitted. Folds that would fit on the same takes share one fit."""
    scenario, parts, fits = subject.scenario, parts_of(subject, decoder, fold), _fits(subject)
    key = decoder, *((part.name, part.takes) for part in parts)
    if key not in fits:
        if len(fits) >= 2 * len(scenario.decoders) + 6:
            del fits[next(iter(fits))]
        fits[key] = fit_decoder(scenario.decoders[decoder], pooled(parts), scenario)
    fits[key] = fitted = fits.pop(key)  # The last to be used is the last to go.
    try:
        return deepcopy(fitted)
    except Exception:  # It holds a lock or a connection. A seeded fit gives the same again.
        return fits.pop(key)


@lru_cache(maxsize=1)
def _fits(subject: Subject) -> dict[object, Decoder]:
    return {}
