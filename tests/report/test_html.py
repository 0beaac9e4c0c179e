import base64
import io
import re
from dataclasses import replace
from html.parser import HTMLParser
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from testbed.cli import main
from testbed.experiment import StoredRun, TrialResult, open_runs
from testbed.experiment.runs.reading import Entry, OfflineScores, trace_path
from testbed.experiment.runs.trace import Trace
from testbed.report.comparison import compare_runs
from testbed.report.details import Details
from testbed.report.figures import animation
from testbed.report.figures.theme import Theme, label, svg_of
from testbed.report.figures.timeline import timeline_figure
from testbed.report.figures.times import distribution_figure, loss_figure, subjects_figure
from testbed.report.figures.trends import curve_figure
from testbed.report.html import write_report
from testbed.tasks.base import Measure

NAME = "_<b>$x^$ & é"
SCENARIO = f"""
format: 1
description: <script>alert(1)</script>
recordings: synthetic
trials: 1
user: {{practice_s: 10}}
decoders:
  ideal:
  "{NAME}": {{preset: lda-vote}}
task:
  kind: pick_place
  time_limit_s: 6
  space_bar: false
  objects:
    bottle: {{shape: bottle, size_m: [0.064, 0.064, 0.2], mass_kg: 0.5, grip: power}}
"""
THEME = Theme(("ideal", "a", "b"), "Synthetic EMG", frozenset({"ideal"}))


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.text += " " * (tag == "td")

    def handle_data(self, data):
        self.text += data

    def values(self, tag, attribute):
        return [found[attribute] for name, found in self.tags if name == tag]

    def pictures(self, kind):
        sources = [source.split(",") for source in self.values("img", "src")]
        return [base64.b64decode(data) for head, data in sources if kind in head]


def words(svg):
    return " ".join(ElementTree.fromstring(svg).itertext())


@pytest.fixture(scope="module", autouse=True)
def few_frames():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(animation, "MAX_FRAMES", 4)
        yield


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "scenario.yaml").write_text(SCENARIO, encoding="utf-8")
    options = ["--jobs", "1", "--sweep", "task.time_limit_s=6,12", "--out", str(folder / "run")]
    with pytest.raises(SystemExit, match="0"):
        main(["simulate", str(folder / "scenario.yaml"), *options])
    return open_runs(folder / "run")


@pytest.fixture(scope="module")
def report(runs, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    write_report(runs, compare_runs(runs), path)
    return path


@pytest.fixture
def trace(runs):
    return runs[0].trace(runs[0].results.trials[-1])


def test_the_page_asks_for_nothing_outside_itself(report):
    links = [
        value
        for _, attributes in Page(report).tags
        for name, value in attributes.items()
        if name in ("src", "srcset", "href")
    ]
    assert links and all(link.startswith(("data:", "#")) for link in links)
    assert not re.search(r"url\(|@import", report.read_text(encoding="utf-8"))


def test_only_sections_with_data_are_there(report):
    expected = "ranking caveats sweeps loss causes times confusions trial methods provenance"
    assert Page(report).values("section", "id") == expected.split()


def test_names_stay_text_in_the_page_and_its_figures(report):
    page = Page(report)
    assert not {"script", "b"} & {tag for tag, _ in page.tags}
    assert NAME in page.text and "<script>alert(1)</script>" in page.text
    assert all(NAME in text or "ideal on" in text for text in map(words, page.pictures("svg")))


def test_every_figure_says_synthetic_and_is_also_a_file(report):
    embedded = Page(report).pictures("svg")
    files = [path.read_bytes() for path in report.with_name("report_figures").iterdir()]
    assert len(files) > 5 and sorted(files) == sorted(embedded)
    assert all("Synthetic EMG" in words(svg) for svg in embedded)
    assert re.search("<h1>.*synthetic", report.read_text(encoding="utf-8"))


def test_the_page_says_how_to_make_the_run_again(report, runs):
    text, manifest = Page(report).text, runs[0].manifest
    assert manifest.recordings[0].checksum in text
    assert f"numpy {np.__version__}" in text and "time_limit_s: 12" in text


def test_the_animation_moves_the_hand_and_the_props(report, runs, trace):
    (film,) = Page(report).pictures("webp")
    assert Image.open(io.BytesIO(film)).n_frames == 5

    def end(**changes):
        return animation.animate(runs[0].setup, replace(trace, **changes), "", "").still

    assert len({end(), end(closure=1 - trace.closure), end(props=trace.props + 0.05)}) == 3


def test_a_trace_without_a_scene_shows_commands_and_no_animation(runs, trace):
    nothing = np.empty((len(trace.intent), 0))
    live = replace(trace, pose=nothing, closure=nothing, names=())
    assert animation.animate(runs[0].setup, live, "completed", "Live EMG") is None
    text = words(svg_of(timeline_figure(THEME, "a", "Live", live)))
    assert "Commands" in text and "Intent" not in text


def test_the_example_is_the_median_trial_with_a_mended_mistake(runs, trace, tmp_path):
    model = runs[0].results.trials[-1]
    endings = [(1, 0), (2, 1), (3, 2), (5, 1), (1.5, 0)]
    trials = tuple(
        replace(model, trial=number, outcome="completed", time_s=time_s, unintended=unintended)
        for number, (time_s, unintended) in enumerate(endings)
    )
    run = replace(runs[0], folder=tmp_path, entries=(replace(runs[0].entries[0], trials=trials),))
    details = Details([run, runs[1]], compare_runs(runs), 0)
    assert details.example() is None  # Its traces have been removed.
    path = trace_path(tmp_path, trials[2])
    path.parent.mkdir(parents=True)
    path.write_bytes(trace.to_bytes())
    assert details.example().trial == trials[2].capped(75)
    assert isinstance(details.example().trace, Trace)


def test_each_main_cause_has_a_typical_trial(report, runs):
    page, failed = Page(report), runs[0].results.trials[-1]
    assert f"A typical trial of “{failed.cause}”" in page.text and "testbed replay" in page.text


def test_subjects_and_profiles_get_their_sections(runs, tmp_path, monkeypatch):
    monkeypatch.setattr("testbed.report.html.MAX_DRAWN_GROUPS", 1)
    run, names = runs[0], [f"subject {number}" for number in range(7)]
    facts = [replace(run.manifest.recordings[0], name=name, checksum=name) for name in names]

    def played_by(profile, **times_s):
        entries = [
            Entry(
                (TrialResult(name, decoder, 0, "completed", time_s + gap / 10, 0, 0, True),),
                offline=OfflineScores(
                    name,
                    decoder,
                    0,
                    {"accuracy": 1 / time_s, "balanced_accuracy": 0.5, "cross_entropy": time_s},
                    {},
                ),
            )
            for gap, name in enumerate(names)
            for decoder, time_s in times_s.items()
        ]
        scenario = run.manifest.scenario | {
            "user": run.manifest.scenario["user"] | {"profile": profile},
            "decoders": dict.fromkeys(times_s, run.manifest.scenario["decoders"][NAME]),
        }
        manifest = run.manifest.model_copy(update={"recordings": facts, "scenario": scenario})
        return StoredRun(tmp_path, manifest, tuple(entries), {"user": profile})

    both = [played_by("trained", a=2, b=4), played_by("novice", a=5, b=4)]
    write_report(both, compare_runs(both), tmp_path / "report.html")
    page = Page(tmp_path / "report.html")
    text, sections = " ".join(page.text.split()), page.values("section", "id")
    assert "Reversed by the profile: 1 of 1" in text and "subject 6 (synthetic) 2.6 4.6" in text
    assert {"profiles", "subjects", "offline"} <= set(sections) and "sweeps" not in sections


def test_failures_are_counted_and_not_drawn_as_times():
    row = {"decoder": "a", "trials": 4, "completion_rate": 0.5, "times_s": [75, 30, 75, 40]}
    left, right = distribution_figure(THEME, {"decoders": [row], "time_limit_s": 75}).axes
    assert list(left.lines[0].get_xdata()) == [30, 40]
    assert right.patches[0].get_width() == 50 and right.texts[0].get_text() == "2/4"


def test_lost_time_is_stacked():
    parts = {"waiting_s": 2, "wrong_grips_s": 1, "drops_s": 4, "other_s": 0, "total_s": 7}
    group = {"time_loss": {"bound": "ideal", "decoders": [{"decoder": "a", **parts}]}}
    bars = loss_figure(THEME, group).axes[0].patches
    assert [(bar.get_x(), bar.get_width()) for bar in bars] == [(0, 2), (2, 1), (3, 4), (7, 0)]


def test_a_decoder_keeps_its_colour_whatever_its_rank():
    rows = [{"decoder": name, "by_recording": {"one": 30, "two": 40}} for name in "ba"]
    group = {"decoders": rows, "recordings": [{"name": "one"}, {"name": "two"}]}
    group["measure"] = vars(Measure())
    colours = [line.get_color() for line in subjects_figure(THEME, group).axes[0].lines[:2]]
    assert colours == [THEME.colour("b"), THEME.colour("a")] and len(set(colours)) == 2


def test_a_curve_sorts_numbers_and_leaves_gaps():
    points = [{"overshoots": 3}, None, {"overshoots": 1}]
    curve = {"key": "step", "values": [0.2, 0.05, 0.01], "decoders": {"a": points}}
    curve["measure"] = vars(Measure())
    (axes,) = curve_figure(THEME, curve, "overshoots").axes
    np.testing.assert_equal(axes.lines[0].get_xydata(), [[0.01, 1], [0.05, np.nan], [0.2, 3]])
    assert axes.get_xscale() == "log"


def test_a_label_is_short_and_printable():
    assert label("a\x00\nb") == "a  b"
    assert label("subjects/" + "x" * 40 + "/s07", 10) == "subj…x/s07"
