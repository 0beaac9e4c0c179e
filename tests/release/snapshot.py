"""What the installed testbed promises, and small files that it writes from synthetic EMG.

To pin a release, check it out and run `python tests/release/snapshot.py tests/release/COMMIT`.
"""

import dataclasses
import importlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import typer
from pydantic import BaseModel

import testbed
from testbed.cli import app
from testbed.data import load_recordings
from testbed.decoders import load_decoder

PACKAGES = ("", "config", "control", "data", "decoders", "emg", "envs", "errors", "experiment")
IN_PROSE = (  # The manual names these outside its code blocks.
    "testbed.emg.mains.spectral_hampel",
    "testbed.experiment.evaluation.evaluate",
)
RECIPE = """\
format: 1
rate_hz: 400
repetitions: 3
contraction_s: 1.5
rest_s: 1.5
sensors: {count: 4, imu: false}
muscles:
  a: {angle_deg: 0, amplitude_uv: 150, peak_hz: 70}
  b: {angle_deg: 90, amplitude_uv: 150, peak_hz: 70}
  c: {angle_deg: 180, amplitude_uv: 150, peak_hz: 70}
movements:
  power: {a: 0.6, b: 0.2}
  open: {c: 0.6, b: 0.1}
"""
SCENARIO = """\
format: 1
recordings: synthetic.npz
trials: 2
decoders: [ideal, lda-vote, action, two-site]
task:
  time_limit_s: 12
  space_bar: false
  objects:
    bottle: {shape: bottle, size_m: [0.064, 0.064, 0.2], mass_kg: 0.5, grip: power}
"""
TARGETS = """\
format: 1
recordings: synthetic.npz
trials: 4
decoders: [ideal, lda-proportional, regression]
task: {kind: targets, axes: [[power, open]]}
"""
PLUGINS = """\
import numpy as np
from sklearn.naive_bayes import GaussianNB

from testbed.decoders import Decision, Decoder, DecoderState


class Bayes(GaussianNB):
    pass


class Loudness(Decoder):
    def fit(self, recording):
        self.level = float(np.std(recording.emg[: recording.takes[0].end]))

    def step(self, emg, imu):
        return Decision("power" if emg.std() > self.level else None)

    def export_state(self):
        return DecoderState({"level": self.level})

    def restore_state(self, state):
        self.level = state.values["level"]
"""
PRESETS = ("lda", "lda-vote", "rda-reject", "two-sensor", "action", "force", "two-site")
SAVED = {
    **{name: [name] for name in (*PRESETS, "regression", "lda-proportional", "lda-ramp")},
    "neighbours": ["lda", "classifier=knn", "features=mav"],
    "chain": ["action", "structure=chain", "features=mav"],
    "cnn": ["cnn", "width=2", "depth=8", "stride=24", "epochs=3"],
}


def resolve(dotted):
    module, _, name = dotted.rpartition(".")
    return getattr(importlib.import_module(module), name)


def parameters(function):
    """Each as [name, kind, whether it is required]."""
    return [
        [name, each.kind.name, each.default is each.empty and "VAR" not in each.kind.name]
        for name, each in inspect.signature(function).parameters.items()
    ]


def members(kind):
    """The public attributes that the testbed gives a class, with the parameters of methods."""
    found = {}
    for base in reversed(kind.__mro__):
        if base.__module__.startswith("testbed"):
            for name in (*vars(base), *inspect.get_annotations(base)):
                if not name.startswith(("_", "model_")):
                    member = getattr(kind, name, None)
                    found[name] = parameters(member) if inspect.isroutine(member) else None
    return found


def described(thing):
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing):
        return {}
    plain = dataclasses.is_dataclass(thing) or inspect.isfunction(thing.__init__)
    own = plain and not issubclass(thing, BaseModel) and not getattr(thing, "_is_protocol", False)
    return {"members": members(thing)} | ({"parameters": parameters(thing)} if own else {})


def public_names(root):
    modules = [f"testbed.{package}".rstrip(".") for package in (*PACKAGES, "hand", "api")]
    names = [f"{m}.{name}" for m in modules for name in importlib.import_module(m).__all__]
    for page in sorted((root / "docs").glob("*.md")):
        for module, listed in re.findall(r"from (testbed\S*) import ([\w, ]+)", page.read_text()):
            names += [f"{module}.{name.strip()}" for name in listed.split(",")]
    return sorted({*names, *IN_PROSE})


def flags(command=None, words="testbed"):
    """By command: its options, and its arguments' places."""
    command = command or typer.main.get_command(app)
    options = [each for each in command.params if each.param_type_name == "option"]
    names = [name for each in options for name in (*each.opts, *each.secondary_opts)]
    found = {words: names + [f"#{n}" for n in range(len(command.params) - len(options))]}
    for name, below in getattr(command, "commands", {}).items():
        found |= flags(below, f"{words} {name}")
    return found


def decisions(decoder, recording):
    """What it decides through the last two takes, which it was not trained on."""
    emg = np.asarray(recording.emg[recording.takes[-2].begin :], float)
    made = (decoder.step(block, None) for block in np.split(emg, len(emg) // 20))
    return [
        f"{d.grip} {d.force} {d.digits and list(map(int, d.digits))} {d.drive:z.3f} {d.switch}"
        + "".join(f" {name} {strength:.3f}" for name, strength in (d.strengths or {}).items())
        for d in made
    ]


def command(*words):
    done = subprocess.run(
        [sys.executable, "-c", "from testbed.cli import main; main()", *words],
        check=True,
        stdout=subprocess.PIPE,
        text=True,
    )
    return done.stdout


def write_files():
    texts = {
        "recipe.yaml": RECIPE,
        "grid.yaml": RECIPE.replace("count: 4", "count: 16, rings: 4"),
        "scenario.yaml": SCENARIO,
        "targets.yaml": TARGETS,
        "manifest.yaml": "format: 1\nfiles: synthetic.npz\n",
        "plugins.py": PLUGINS,
    }
    for name, text in texts.items():
        Path(name).write_text(text)
    command("data", "synth", "recipe.yaml", "--out", "synthetic.npz")
    command("simulate", "scenario.yaml", "--out", "run", "--jobs", "1")
    command("simulate", "targets.yaml", "--out", "targets", "--jobs", "1")
    sweep = ["--decoder", "lda-vote", "--sweep", "decoders.lda-vote.vote=1,5"]
    command("simulate", "scenario.yaml", "--out", "sweep", "--jobs", "1", *sweep)
    command("hand", "calibrate", "--can-interface", "emulator", "--out", "calibration.yaml")
    documents = {
        "compare": ["compare", "run", "--out", "report"],
        "evaluate": ["evaluate", "scenario.yaml", "--jobs", "1"],
        "inspect": ["data", "inspect", "synthetic.npz"],
    }
    for name, words in documents.items():
        write_json(f"{name}.json", json.loads(command(*words, "--json")))
    shutil.rmtree("report")


def write_decoders():
    Path("decoders").mkdir()
    train = ["train", "--scenario", "scenario.yaml", "--hold-out", "3", "--out"]
    decided = {}
    for name, (preset, *changes) in SAVED.items():
        source, path = "grid.yaml" if name == "cnn" else "synthetic.npz", f"decoders/{name}.decoder"
        changes = [f"decoders=[{preset}]", *(f"decoders.{preset}.{each}" for each in changes)]
        options = [word for change in changes for word in ("--set", change)]
        command(*train, path, source, "--decoder", preset, *options)
        decided[name] = decisions(load_decoder(path), load_recordings(source)[0])
    for name in ("Bayes", "Loudness"):
        path = f"decoders/{name.lower()}.decoder"
        command(*train, path, "synthetic.npz", "--plugin", f"plugins.py:{name}")
    write_json("decisions.json", decided)


def write_json(name, document):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    Path(sys.argv[1]).mkdir(exist_ok=True)
    os.chdir(sys.argv[1])
    root = Path(testbed.__file__).parents[1]
    write_json("names.json", {name: described(resolve(name)) for name in public_names(root)})
    write_json("flags.json", flags())
    write_files()
    write_decoders()
