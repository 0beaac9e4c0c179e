"""A methods paragraph, written from a run, with its references."""

from collections.abc import Iterator, Sequence
from typing import Any

from testbed.data.datasets.catalogue import public_sets
from testbed.decoders import PRESETS
from testbed.experiment import StoredRun
from testbed.experiment.sweep import label_of
from testbed.user.parameters import PROFILES, UserProfile

_GRIPS = (
    "A. Krasoulis, S. Vijayakumar and K. Nazarpour (2020). Multi-grip classification-based "
    "prosthesis control with two EMG-IMU sensors. IEEE Trans. Neural Syst. Rehabil. Eng. 28(2), "
    "508-518."
)
# By preset, feature or task.
PAPERS = {
    **dict.fromkeys(("rda-reject", "two-sensor", "pick_place"), _GRIPS),
    "action": "A. Krasoulis and K. Nazarpour (2020). Myoelectric digit action decoding with "
    "multi-output, multi-class classification: an offline analysis. Sci. Rep. 10, 16872.",
    "posture_match": "A. Krasoulis and K. Nazarpour (2022). Discrete action control for "
    "prosthetic digits. IEEE Trans. Neural Syst. Rehabil. Eng. 30, 610-620.",
    "force": "I. Rasines and others (2021). Regulating grip forces through EMG-controlled "
    "protheses for transradial amputees. Appl. Sci. 11, 11199.",
    "cnn": "A. E. Olsson and others (2019). Extraction of multi-labelled movement information "
    "from the raw HD-sEMG image with time-domain depth. Sci. Rep. 9, 7244.",
    "lda-ramp": "A. M. Simon, L. J. Hargrove, B. A. Lock and T. A. Kuiken (2011). A decision-based "
    "velocity ramp for minimizing the effect of misclassifications during real-time pattern "
    "recognition control. IEEE Trans. Biomed. Eng. 58(8), 2360-2368.",
    "box_blocks": "V. Mathiowetz, G. Volland, N. Kashman and K. Weber (1985). Adult norms for the "
    "Box and Block Test of manual dexterity. Am. J. Occup. Ther. 39(6), 386-391.",
    "targets": "P. M. Fitts (1954). The information capacity of the human motor system in "
    "controlling the amplitude of movement. J. Exp. Psychol. 47(6), 381-391.",
    "holm": "S. Holm (1979). A simple sequentially rejective multiple test procedure. Scand. J. "
    "Stat. 6(2), 65-70.",
    "optuna": "T. Akiba, S. Sano, T. Yanase, T. Ohta and M. Koyama (2019). Optuna: a "
    "next-generation hyperparameter optimization framework. Proc. ACM SIGKDD, 2623-2631.",
    "pybullet": "E. Coumans and Y. Bai (2016-2021). PyBullet, a Python module for physics "
    "simulation for games, robotics and machine learning. pybullet.org",
}
TASKS = {
    "pick_place": "a pick-and-place task",
    "box_blocks": "a Box and Blocks test",
    "posture_match": "a posture-matching task",
    "targets": "a target test with a cursor",
}


class Methods:
    """Of one group of runs. `table` is its standings.

    Args:
        searched: a sentence on how a decoder was tuned, in which {cite} stands for a citation.
    """

    def __init__(
        self, runs: Sequence[StoredRun], table: dict[str, Any], searched: str = ""
    ) -> None:
        self._runs, self._table, self._scenario = runs, table, runs[0].manifest.scenario
        self._references: dict[str, None] = {}
        sentences = [*self._setting(), *self._emg(), *self._decoders()]
        sentences += [searched.replace("{cite}", self._cite("optuna"))] if searched else []
        self.text = " ".join([*sentences, *self._statistics()])

    def to_json(self) -> dict[str, Any]:
        return {"text": self.text, "references": [*self._references]}

    def _cite(self, name: object, credit: str | None = None) -> str:
        if (reference := credit or PAPERS.get(str(name))) is None:
            return ""
        self._references[reference] = None
        return f" [{[*self._references].index(reference) + 1}]"

    def _setting(self) -> Iterator[str]:
        scenario, table, manifest = self._scenario, self._table, self._runs[0].manifest
        kind = scenario["task"].get("kind", "pick_place")
        player = "A simulated user" if scenario["source"] == "replay" else "A person"
        task, hand = TASKS.get(kind, f"the task {kind}") + self._cite(kind), ""
        if kind != "targets":
            hand = f" with a simulated i-Limb hand{self._cite('pybullet')}"
            if scenario["backend"] == "can":
                hand = " with a hand on a CAN bus"
        yield (
            f"{player} did {task}{hand}, with a time limit of {table['time_limit_s']:g} s, in "
            f"ilimb-testbed {manifest.versions.get('ilimb-testbed', '')} (seed {manifest.seed})."
        )

    def _emg(self) -> Iterator[str]:
        scenario, recordings = self._scenario, self._table["recordings"]
        if scenario["source"] != "replay":
            yield {"lsl": "The EMG came from a live stream."}.get(
                scenario["source"], "Keys chose which recorded EMG was played."
            )
            return
        sets = (public_sets().get(one["name"].partition("/")[0]) for one in recordings)
        credits = "".join(
            dict.fromkeys(self._cite(one.name, f"{one.credit}.") for one in sets if one)
        )
        made_up = sum(one["synthetic"] for one in recordings)
        kind = (
            "synthetic"
            if made_up == len(recordings)
            else "recorded" + " and synthetic" * bool(made_up)
        )
        facts = self._runs[0].manifest.recordings[0]
        folds = _counted(len(facts.held_out), "fold")
        split = f"Decoders were fitted on the other repetitions, in {folds}"
        if facts.fitted_on:
            split = f"Decoders were fitted on another recording, {facts.fitted_on}"
        yield (
            f"No person took part: the user replayed held-out repetitions of {kind} EMG from "
            f"{_counted(len(recordings), 'recording')}{credits}. {split}."
        )
        user = scenario["user"]
        known = UserProfile.model_validate(user["profile"] if user["profile"] in PROFILES else {})
        players = {run.user_of(trial) for run in self._runs for trial in run.results.trials}
        trials = self._table["decoders"][0]["trials"] / len(recordings)
        yield (
            f"For each recording, {_counted(len(players), 'virtual user')} of the profile "
            f"{user['profile']}{_changes(user, known.model_dump(mode='json'))} practised for "
            f"{user.get('practice_s', 0):g} s with each decoder, and shared {trials:g} trials "
            "with it."
        )
        for name in ("play", "stress"):
            own = self._table[name] if name == "stress" else scenario.get(name) or {}
            if own := {key: value for key, value in own.items() if value is not None}:
                yield f"The scenario's {name} was set to {label_of(own)}."

    def _decoders(self) -> Iterator[str]:
        blocks = {n: b for run in self._runs for n, b in run.manifest.scenario["decoders"].items()}
        described = []
        for name, block in blocks.items():
            preset = block.get("preset")
            usual = PRESETS[preset].model_dump(mode="json") if preset in PRESETS else {}
            origin = "saved earlier" if preset is None else "" if preset == name else preset
            changes = _changes(block, usual | {"preset": preset, "file": block.get("file")})[2:-1]
            details = "; ".join(
                filter(None, (origin, changes, "told the intent" * (preset == "ideal")))
            )
            described.append(f"{name}{f' ({details})' * bool(details)}{self._cite(preset)}")
        yield f"The decoders were {', '.join(described)}, and otherwise as in their presets."

    def _statistics(self) -> Iterator[str]:
        table = self._table
        measure = table["measure"]["heading"].lower()
        if table["measure"]["name"] == "capped_time_s":
            measure = "the mean time of a trial, with each failure counted at the limit"
        yield (
            f"The outcome was {measure}. Intervals are Student's 95% intervals over "
            f"{_counted(table['units'], table['unit'])}, widened where trials failed."
        )
        if tests := sum(pair["tested"] for pair in table["pairs"]):
            corrected = (
                f", with Holm's correction for {tests} pairs{self._cite('holm')}"
                if tests > 1
                else ""
            )
            yield (
                "Decoders met the same trials, and were compared by the larger p of a paired t "
                f"test and a sign-flipping test, both two-sided{corrected}."
            )


def _changes(block: dict[str, Any], usual: dict[str, Any]) -> str:
    own = {key: value for key, value in block.items() if value != usual.get(key)}
    return f" ({label_of(own)})" if own else ""


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"
