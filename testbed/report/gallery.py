"""The figures of one report, both to embed in it and to keep as files."""

import re
from base64 import b64encode
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from matplotlib.figure import Figure

from testbed.report.figures.look import svg_of

__all__ = ["Gallery", "Picture", "data_address"]

WIDE_IN = 6


@dataclass(frozen=True)
class Picture:
    """`wide` is true of one that a phone should scroll, not shrink."""

    file: str
    address: str
    description: str
    wide: bool


def data_address(contents: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{b64encode(contents).decode()}"


class Gallery:
    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}

    def add(self, name: str, figure: Figure) -> Picture:
        words = re.sub(r"\W+", "-", name[:60], flags=re.A).strip("-")
        file, svg = f"{len(self._files) + 1:02d}-{words}.svg", svg_of(figure)
        self._files[file] = svg
        description = figure.get_suptitle().replace("\n", ". ")
        return Picture(
            file, data_address(svg, "svg+xml"), description, figure.get_figwidth() > WIDE_IN
        )

    def save_beside(self, report: Path) -> Path:
        """A folder that holds anything but these very figures is left alone, for a new one."""
        for copy in count(1):
            folder = report.with_name(f"{report.stem}_figures" + f"_{copy}" * (copy > 1))
            if not folder.exists() or self._is_in(folder):
                break
        folder.mkdir(parents=True, exist_ok=True)
        for file, svg in self._files.items():
            (folder / file).write_bytes(svg)
        return folder

    def _is_in(self, folder: Path) -> bool:
        return folder.is_dir() and all(
            path.is_file() and path.read_bytes() == self._files.get(path.name)
            for path in folder.iterdir()
        )
