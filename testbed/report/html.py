"""A comparison as one HTML file that needs nothing else."""

import json
import shlex
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import yaml

from testbed.errors import InputError
from testbed.experiment import StoredRun
from testbed.experiment.runs.captions import face, group_caption, kind_of_emg, source_of
from testbed.experiment.runs.display import heading_of, is_share
from testbed.experiment.runs.writing import IN_MEMORY
from testbed.experiment.sweep import label_of
from testbed.report.details import Details, Example
from testbed.report.figures import times
from testbed.report.figures.animation import animate
from testbed.report.figures.confusions import confusion_figure
from testbed.report.figures.gallery import Gallery, Picture, data_address
from testbed.report.figures.targets import difficulty_figure, paths_figure
from testbed.report.figures.theme import Theme, label
from testbed.report.figures.timeline import timeline_figure
from testbed.report.figures.trends import MEASURES, curve_figure, learning_figure, offline_figure
from testbed.report.figures.tuning import setting_figure
from testbed.report.stats.causes import KINDS
from testbed.report.stats.prediction import OF_POSTERIORS
from testbed.report.tuning import offline_choice
from testbed.tasks.base import Measure
from testbed.text import plain

__all__ = ["write_report"]

# A sweep may have hundreds of conditions. Those past these limits get tables alone.
MAX_DRAWN_GROUPS = 3
MAX_DRAWN_CURVES = 6
MAX_EXPLAINED = 10  # Decoders.
MAIN = 0.2  # A kind of cause with this share of a decoder's failures gets a time-line.
MIN_POINTS = 3  # Fewer show no trend.


def write_report(runs: Sequence[StoredRun], document: dict[str, Any], path: str | Path) -> None:
    """`document` is `compare_runs(runs)`. The figures also go into a folder beside `path`.

    Files of the same names are replaced; `publishing.publish` guards against that.
    """
    path = Path(path)
    page, folder = _Page(runs, document), path.with_name(f"{path.stem}_figures")
    template = _environment().get_template("report.html")
    text = template.render(**page.sections(), document=document, figure_folder=folder.name)
    page.gallery.save(folder)
    path.write_bytes(plain(text).encode(errors="replace"))


def write_tuning_report(document: dict[str, Any], path: Path) -> None:
    """`document` is a tuning's. The figures also go into a folder beside `path`."""
    gallery, searches = Gallery(), document["searches"]
    theme = Theme((), face([document["synthetic"]], "replay"), frozenset())
    pictures = [
        [gallery.add(key, setting_figure(theme, document, one, key)) for key in document["search"]]
        for one in searches
    ]
    template = _environment().get_template("tuning.html")
    text = template.render(
        document=document, theme=theme, pictures=pictures, methods=searches[0]["methods"]
    )
    gallery.save(path.with_name(f"{path.stem}_figures"))
    path.write_bytes(plain(text).encode(errors="replace"))


class _Page:
    """Draws what the templates show."""

    def __init__(self, runs: Sequence[StoredRun], document: Mapping[str, Any]) -> None:
        self.gallery = Gallery()
        self._runs, self._document, self._groups = runs, document, document["groups"]
        self._details = [Details(runs, document, place) for place in range(len(self._groups))]
        # In the scenario's order, so that a colour does not depend on the ranking.
        decoders = [name for run in document["runs"] for name in run["decoders"].values()]
        references = frozenset(
            row["decoder"]
            for group in self._groups
            for row in group["decoders"]
            if row["reference"]
        )
        self._theme = Theme(tuple(dict.fromkeys(decoders)), _origin(self._groups), references)

    def sections(self) -> dict[str, Any]:
        curves = self._document["curves"]
        return {
            "theme": self._theme,
            "methods": self._groups[0]["methods"],
            "changes": dict.fromkeys(text for run in self._runs for text in _common_notes(run)),
            "groups": [self._group(place) for place in range(len(self._groups))],
            "curves": [self._curve(c, at < MAX_DRAWN_CURVES) for at, c in enumerate(curves)],
            "confusions": self._confusions(),
            "failures": self._failures(),
            "example": self._example(),
            "runs": list(zip(self._runs, self._document["runs"], strict=True)),
        }

    def _theme_of(self, group: Mapping[str, Any]) -> Theme:
        shown = group["label"] and not group["label"].startswith("source=")  # Its face says that.
        condition = f"; {label(group['label'], 36)}" if shown else ""
        return replace(self._theme, origin=_origin([group]) + condition)

    def _group(self, place: int) -> dict[str, Any]:
        group, pictures = self._groups[place], {}
        theme, offline = self._theme_of(group), group["offline"]
        timed = Measure(**group["measure"]).is_time
        if place < MAX_DRAWN_GROUPS:
            drawings = {"ranking": times.ranking_figure}
            if timed:
                drawings["times"] = times.distribution_figure
            if group["time_loss"]["decoders"]:
                drawings["loss"] = times.loss_figure
            if len(group["decoders"][0]["by_trial"]) > 1:
                drawings["learning"] = learning_figure
            if len(group["recordings"]) > 1:
                drawings["subjects"] = times.subjects_figure
            figures = {name: draw(theme, group) for name, draw in drawings.items()}
            if reaches := self._details[place].reaches():
                figures["paths"] = paths_figure(theme, reaches)
            if any(row["fitts"] for row in group["decoders"]):
                figures["difficulty"] = difficulty_figure(theme, group)
            for score in (OF_POSTERIORS, "cross_entropy") if offline else ():
                if sum(point.get(score) is not None for point in offline["points"]) >= MIN_POINTS:
                    figures[score] = offline_figure(theme, offline, score)
            for name, figure in figures.items():
                pictures[name] = self.gallery.add(f"{name} {group['label']}", figure)
        return {**group, "pictures": pictures, "timed": timed}

    def _curve(self, curve: Mapping[str, Any], drawn: bool) -> dict[str, Any]:
        scores = [
            {
                r["decoder"]: {k: v["mean"] for k, v in r["scores"].items()}
                for r in group["decoders"]
            }
            for group in (self._groups[place] for place in curve["groups"])
        ]
        decoders = {
            name: [p and p | own.get(name, {}) for p, own in zip(points, scores, strict=True)]
            for name, points in curve["decoders"].items()
        }
        known = {name for points in decoders.values() for point in points for name in point or ()}
        if not Measure(**curve["measure"]).is_time:
            known -= {"capped_time_s", "completion_rate"}
        curve = {**curve, "decoders": decoders}
        theme = self._theme_of(
            {
                "label": label_of(curve["fixed"]),
                "user": self._groups[0]["user"],
                "recordings": [r for at in curve["groups"] for r in self._groups[at]["recordings"]],
            }
        )
        pictures = [
            self.gallery.add(f"{measure} by {curve['key']}", curve_figure(theme, curve, measure))
            for measure in MEASURES
            if drawn and measure in known
        ]
        of_profiles = any(one["groups"] == curve["groups"] for one in self._document["profiles"])
        return {**curve, "pictures": pictures, "of_profiles": of_profiles}

    def _confusions(self) -> list[Picture]:
        synthetic = {one["synthetic"] for one in self._groups[0]["recordings"]}
        pictures, origin = [], f"{kind_of_emg(synthetic)}, offline"
        for decoder, confusions in self._details[0].confusions().items():
            printable = {
                label(output, 60): replace(one, classes=tuple(map(label, one.classes)))
                for output, one in confusions.items()
            }
            figure = confusion_figure(f"{label(decoder)}. {origin}", printable)
            pictures.append(self.gallery.add(f"confusion {decoder}", figure))
        return pictures

    def _failures(self) -> dict[str, list[dict[str, Any]]]:
        """By decoder, a typical trial of each of its main kinds of cause, in the first group."""
        found: dict[str, list[dict[str, Any]]] = {}
        for row in self._groups[0]["causes"][:MAX_EXPLAINED]:
            kinds = [kind for kind, count in row["kinds"].items() if count >= MAIN * row["failed"]]
            examples = (self._details[0].failure(row["decoder"], kind) for kind in kinds)
            found[row["decoder"]] = [self._shown(example) for example in examples if example]
        return found

    def _shown(self, example: Example) -> dict[str, Any]:
        trial, folder = example.trial, example.run.folder
        origin = face([trial.synthetic], example.run.manifest.scenario["source"])
        title = f"{label(example.decoder)} on {label(trial.recording)}, trial {trial.trial}"
        theme = replace(self._theme, origin=origin)
        figure = timeline_figure(theme, example.decoder, title, example.trace)
        choice = ["--recording", trial.recording, "--decoder", trial.decoder]
        words = ["testbed", "replay", str(folder), *choice, "--trial", str(trial.trial)]
        return vars(example) | {
            "timeline": self.gallery.add(f"timeline {trial.cause_kind or ''}", figure),
            "origin": origin,
            "command": None if folder == IN_MEMORY else shlex.join(words),
            "film": None,
        }

    def _example(self) -> dict[str, Any] | None:
        example = self._details[0].example()
        if example is None:
            return None
        shown = self._shown(example)
        try:
            setup = example.run.setup
        except InputError:  # The scene cannot be drawn without its files, but the rest can.
            return shown
        if film := animate(setup, example.trace, example.trial.outcome, shown["origin"]):
            addresses = {
                name: data_address(getattr(film, name), "webp") for name in ("webp", "still")
            }
            shown["film"] = addresses | {"speed": film.speed}
        return shown


def _common_notes(run: StoredRun) -> list[str]:
    """What was changed to suit every recording, such as a stand-in."""
    counts = Counter(note.text for note in run.results.notes if note.decoder is None)
    return [text for text, count in counts.items() if count == len(run.manifest.recordings)]


def _origin(groups: Sequence[Mapping[str, Any]]) -> str:
    synthetic = {recording["synthetic"] for group in groups for recording in group["recordings"]}
    sources = dict.fromkeys(source_of(group["user"]) for group in groups)
    return " and ".join(face(synthetic, source) for source in sources)


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("testbed.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"measures": MEASURES, "is_share": is_share, "kinds": KINDS}
    environment.filters |= {
        "number": _number,
        "percent": "{:.0%}".format,
        "settings": label_of,
        "caption": group_caption,
        "face": lambda group: _origin([group]),
        "heading": heading_of,
        "offline_choice": offline_choice,
        "text": lambda value: value if isinstance(value, str) else json.dumps(value),
        "yaml": lambda values: yaml.safe_dump(
            values, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    }
    return environment


def _number(value: float | None, decimals: int = 1) -> str:
    return (
        "\N{EN DASH}" if value is None else f"{value:z.{decimals}f}".replace("-", "\N{MINUS SIGN}")
    )
