"""Words that tables and figures share."""

from collections.abc import Mapping

__all__ = ["origin"]


def origin(synthetic: Mapping[str, bool]) -> str:
    """Where results come from, given whether each recording is synthetic."""
    made_up, names = sum(synthetic.values()), list(synthetic)
    which = names[0] if len(names) == 1 else f"{len(names)} recordings"
    if 0 < made_up < len(names):
        return f"Recorded and synthetic EMG ({which}, {made_up} synthetic)"
    kind = "Synthetic EMG" if made_up else "Recorded EMG"
    return kind if which == "synthetic" else f"{kind} ({which})"
