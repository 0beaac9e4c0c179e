"""Fitting one decoder to one person's recording, and saving it."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from testbed.arguments import checked
from testbed.data import Recording
from testbed.data.splits import folds
from testbed.decoders import Decoder, save_decoder
from testbed.decoders.plugins.registry import plugged_in
from testbed.errors import InputError
from testbed.experiment.fitting import fit_decoder, training_recording
from testbed.experiment.objects import as_list
from testbed.experiment.plan import load_plan
from testbed.experiment.scenario import Scenario
from testbed.files import require_new

USUAL_DECODER = "rda-reject"


@dataclass(frozen=True)
class Trained:
    """A decoder that has been saved.

    Attributes:
        name: the preset's, or the scenario's for it.
        decoder: as it was fitted.
        train: the takes that it was fitted on.
        held_out: those that were kept out, or None.
    """

    name: str
    decoder: Decoder
    train: Recording
    held_out: Recording | None


@checked
def train(
    recording: Recording | str | Path,
    out: str | Path,
    *,
    decoder: str | None = None,
    plugins: Sequence[str | Path] = (),
    scenario: str | Path | Scenario = "pick_place",
    changes: Sequence[str] = (),
    hold_out: Sequence[int] = (),
) -> Trained:
    """Fit a decoder and save it, as `testbed train` does.

    Args:
        recording: one person's.
        out: the new file.
        decoder: a preset, or a name in the scenario. By default the plug-in, or `rda-reject`.
        plugins: as for `testbed.simulate`.
        scenario: gives the named decoders, the movements and `held_out`.
        changes: to the scenario, each as `KEY=VALUE`.
        hold_out: repetitions to keep out of the fit.

    Returns:
        The decoder, with the takes on either side.
    """
    require_new(Path(out))
    if decoder is None:
        with plugged_in(list(map(str, as_list(plugins)))) as names:
            if len(names) > 1:
                raise InputError(f"--plugin: gives {', '.join(names)}. Choose one with --decoder.")
            decoder = next(iter(names), USUAL_DECODER)
    if not isinstance(decoder, str):
        raise InputError("decoder: a saved file holds no code, so give a name, or use `plugins`.")
    plan = load_plan(
        scenario, recordings=[recording], decoders=[decoder], plugins=plugins, changes=changes
    )
    [(name, choice)] = plan.scenario.decoders.items()
    if choice.saved:
        raise InputError(f"--decoder {decoder}: is already trained. Give a preset, such as lda.")
    if choice.shuffle_labels or not choice.settings.reads_emg:
        raise InputError(
            f"--decoder {decoder}: a reference for simulations, which learns no movement, "
            f"cannot be saved. Choose another, such as {USUAL_DECODER}."
        )
    takes, held_out = training_recording(plan.scenario, plan.sources), None
    if repetitions := hold_out or plan.scenario.held_out:
        [fold] = folds(takes, repetitions)
        takes, held_out = fold.train, fold.held_out
    with threadpool_limits(1):  # As in a simulation, so that both fit the very same decoder.
        fitted = fit_decoder(choice, takes, plan.scenario)
    save_decoder(fitted, out, preset=choice.preset, settings=choice.settings, train=takes)
    return Trained(name, fitted, takes, held_out)
