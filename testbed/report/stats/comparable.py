"""Which runs may be set side by side, and what to say of those that may not."""

from typing import Any

from testbed.errors import InputError
from testbed.experiment import StoredRun
from testbed.experiment.runs.differences import first_difference
from testbed.user.parameters import FIRST_RELEASE, PROFILES, UserProfile

# Recordings count by their samples, not by their paths.
_FREE = {
    "format",
    "description",
    "decoders",
    "trials",
    "recordings",
    "fit_on",
    "participant",
    "lsl",
}


def require_same_conditions(first: StoredRun, second: StoredRun) -> None:
    """Only decoders, recordings, the user's profile and what a sweep varied may differ. A person's
    run needs only the task of a simulated one.
    """
    if len({run.manifest.scenario["source"] for run in (first, second)}) > 1:
        tasks = (run.setup.task.model_dump(mode="json") for run in (first, second))
        if difference := first_difference(next(tasks), next(tasks), "task"):
            raise _refusal(first, second, difference)
        return
    swept = {
        key.lower().split(".")[0]
        for key in first.values | second.values
        if first.values.get(key) != second.values.get(key)
    }
    profiles = {run.manifest.scenario["user"]["profile"] for run in (first, second)}
    one, other = (_conditions(run, swept, len(profiles) > 1) for run in (first, second))
    difference = first_difference(one, other)
    if not swept & {"recordings", "fit_on", "held_out", "movements"}:
        difference = difference or _recording_difference(first, second)
    if difference:
        raise _refusal(first, second, difference)


def _refusal(first: StoredRun, second: StoredRun, difference: str) -> InputError:
    return InputError(
        f"{first.folder} and {second.folder} cannot be compared: {difference}. "
        "Run both under the same conditions, or compare each on its own."
    )


def decoder_settings(run: StoredRun, name: str) -> dict[str, Any]:
    """With its code. A saved decoder counts by its checksum, wherever its file is."""
    block = run.manifest.scenario["decoders"][name] | run.manifest.decoders.get(name, {})
    return {key: value for key, value in block.items() if key != "file"}


def _conditions(run: StoredRun, swept: set[str], across_profiles: bool) -> dict[str, Any]:
    scenario = dict(run.manifest.scenario)
    if across_profiles and (profile := scenario["user"]["profile"]) in PROFILES:
        usual = UserProfile.model_validate(profile).model_dump(mode="json")
        own = dict.fromkeys(FIRST_RELEASE, "not known") | scenario["user"]
        scenario["user"] = {key: value for key, value in own.items() if value != usual.get(key)}
    return {key: value for key, value in scenario.items() if key not in _FREE | swept}


def _recording_difference(first: StoredRun, second: StoredRun) -> str | None:
    for one in first.manifest.recordings:
        for other in second.manifest.recordings:
            if one.fitted_on != other.fitted_on:
                return first_difference(one.fitted_on, other.fitted_on, "fit_on")
            if one.checksum != other.checksum:
                if one.name == other.name:
                    return f"the samples of the recording {one.name} differ"
            elif one.held_out != other.held_out:
                place = f"the held-out split of {one.name}"
                return first_difference(one.held_out, other.held_out, place)
    return None
