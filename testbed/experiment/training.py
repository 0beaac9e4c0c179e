"""Fitting one decoder to one person's recording, and saving it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from testbed.arguments import checked
from testbed.data import Recording
from testbed.data.splits import Fold, folds
from testbed.decoders import Decoder, save_decoder
from testbed.decoders.plugins.registry import plugged_in
from testbed.decoders.storage.training import fingerprint
from testbed.errors import InputError
from testbed.experiment.fitting import fit_decoder, training_recording, with_movements
from testbed.experiment.objects import as_list
from testbed.experiment.plan import Change, load_plan
from testbed.experiment.protocols import pooled, training_parts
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
        scenario: gives the named decoders, the movements and `held_out`. Its recordings are the
            other people of a decoder's `fit_on`.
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
    own = Change("recordings", [recording], "--recording")
    plan = load_plan(scenario, decoders=[decoder], plugins=plugins, changes=[*changes, own])
    [(name, choice)] = plan.scenario.decoders.items()
    if choice.saved:
        raise InputError(f"--decoder {decoder}: is already trained. Give a preset, such as lda.")
    if choice.shuffle_labels or not choice.settings.reads_emg:
        raise InputError(
            f"--decoder {decoder}: a reference for simulations, which learns no movement, "
            f"cannot be saved. Choose another, such as {USUAL_DECODER}."
        )
    takes, held_out, play = (
        training_recording(plan.scenario, plan.sources),
        None,
        plan.scenario.play,
    )
    if play:
        play.check(takes, "play")
    played = play.of(takes) if play else takes
    if repetitions := hold_out or plan.scenario.held_out:
        [fold] = folds(played, repetitions)
        held_out, kept = fold.held_out, {*takes.takes} - {*played.takes}
        takes = replace(
            fold.train, takes=(*fold.train.takes, *(t for t in takes.takes if t in kept))
        )
    if choice.fit_on:
        others = _others(scenario, plugins, changes, takes) if choice.fit_on.pools else []
        key = f"decoders.{name}.fit_on"
        takes = pooled(training_parts(choice.fit_on, Fold(takes, held_out or played), others, key))
    with threadpool_limits(1):  # As in a simulation, so that both fit the very same decoder.
        fitted = fit_decoder(choice, takes, plan.scenario)
    save_decoder(fitted, out, preset=choice.preset, settings=choice.settings, train=takes)
    return Trained(name, fitted, takes, held_out)


def _others(
    scenario: str | Path | Scenario,
    plugins: Sequence[str | Path],
    changes: Sequence[str],
    own: Recording,
) -> list[Recording]:
    """The scenario's own recordings, but for this person's."""
    plan, mine = (
        load_plan(scenario, plugins=plugins, changes=changes),
        fingerprint(own, own.takes[0]),
    )
    everyone = (with_movements(plan.scenario, source.load()) for source in plan.sources)
    return [one for one in everyone if all(fingerprint(one, take) != mine for take in one.takes)]
