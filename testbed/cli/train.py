"""`testbed train`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from testbed.cli.console import say, tell
from testbed.cli.options import Changes, Plugins
from testbed.errors import InputError

if TYPE_CHECKING:
    from testbed.data import Recording
    from testbed.decoders import Decoder


def train(
    file: Annotated[Path, typer.Option("--out", metavar="FILE", help="The new decoder file.")],
    recording: Annotated[
        str | None, typer.Argument(help="One person's recording: a file or a catalogue name.")
    ] = None,
    named_recording: Annotated[
        str | None, typer.Option("--recording", metavar="PATH", help="The same, as an option.")
    ] = None,
    decoder: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="A preset, or a name in the scenario.",
            show_default="the plug-in, or rda-reject",
        ),
    ] = None,
    plugins: Plugins = None,
    scenario: Annotated[
        str, typer.Option(metavar="NAME", help="Gives the named decoders, movements and held_out.")
    ] = "pick_place",
    changes: Changes = None,
    hold_out: Annotated[
        list[int] | None,
        typer.Option(metavar="N", help="Keep a repetition out, and score on it. Repeatable."),
    ] = None,
) -> None:
    """Fit a decoder to a recording and save it, for `simulate --decoder FILE`."""
    from threadpoolctl import threadpool_limits

    from testbed.data.splits import folds
    from testbed.decoders.ideal import IdealSettings
    from testbed.decoders.plugins import plugged_in
    from testbed.decoders.saving import check_new_file, save_decoder
    from testbed.experiment import load_plan
    from testbed.experiment.fitting import fit_decoder, training_recording

    given = [name for name in (recording, named_recording) if name is not None]
    if len(given) != 1:
        raise InputError("give one recording, as in: testbed train me.npz --out mine.decoder")
    check_new_file(file)
    if decoder is None:
        with plugged_in(plugins or ()) as names:
            if len(names) > 1:
                raise InputError(f"--plugin: gives {', '.join(names)}. Choose one with --decoder.")
            decoder = names[0] if names else "rda-reject"
    plan = load_plan(
        scenario, recordings=given, decoders=[decoder], plugins=plugins or (), changes=changes or ()
    )
    [(name, choice)] = plan.scenario.decoders.items()
    if choice.saved:
        raise InputError(f"--decoder {decoder}: is already trained. Give a preset, such as lda.")
    if isinstance(choice.settings, IdealSettings) or choice.shuffle_labels:
        raise InputError(
            f"--decoder {decoder}: a reference for simulations, which learns no movement, "
            "cannot be saved. Choose another, such as rda-reject."
        )

    takes = training_recording(plan.scenario, plan.sources)
    held_out = None
    if repetitions := hold_out or plan.scenario.held_out:
        [fold] = folds(takes, repetitions)
        takes, held_out = fold.train, fold.held_out
    with threadpool_limits(1):  # As in a simulation, so that both fit the very same decoder.
        fitted = fit_decoder(choice, takes, plan.scenario.seed)
    save_decoder(fitted, file, preset=choice.preset, settings=choice.settings, train=takes)

    say(f"{file}: {name}, trained on {'synthetic' if takes.synthetic else 'recorded'} EMG")
    _print_learnt(fitted, takes, held_out)
    for note in (*takes.notes, *fitted.notes):
        tell(f"note: {note}", style="dim")


def _print_learnt(decoder: "Decoder", takes: "Recording", held_out: "Recording | None") -> None:
    from testbed.decoders.grip import GripDecoder

    imu = f", {takes.imu_columns} IMU columns" if decoder.reads_imu else ""
    say(f"Recording: {takes.name}, {takes.channels} channels at {takes.rate_hz:g} Hz{imu}")
    say(f"Repetitions: {', '.join(map(str, takes.repetitions))}")
    say(f"Classes: {', '.join(decoder.classes)}")
    if not isinstance(decoder, GripDecoder):
        if held_out is not None:
            say(
                f"Macro F1 on held-out repetitions [{', '.join(map(str, held_out.repetitions))}]: "
                f"{decoder.score(held_out).metrics['f1_macro']:.3f}"
            )
        return
    if decoder.settings.sensors:
        say(f"Sensors, counted from 1: {', '.join(str(s + 1) for s in decoder.sensors)}")
    if str(decoder.settings.classifier) == "rda":
        say(f"Mixing, from 0 (LDA) to 1 (QDA): {decoder.mixing:g}")
    if decoder.settings.reject:
        pairs = list(zip(decoder.classes, decoder.thresholds, strict=True))[1:]
        say(f"Thresholds: {', '.join(f'{grip} {value:.3f}' for grip, value in pairs)}")
    if held_out is not None:
        say(
            f"Balanced accuracy, before rejection and voting, on held-out repetitions "
            f"[{', '.join(map(str, held_out.repetitions))}]: "
            f"{decoder.predict(held_out).balanced_accuracy:.3f}"
        )
