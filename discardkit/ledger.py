"""What the sampler did in this process, kept for the run's manifest."""

from typing import Any

FITS_VARIABLE = "DISCARDKIT_FITS"  # Names a folder in which draws are kept, and looked for first.

_fits: list[dict[str, Any]] = []


def note_fit(**facts: Any) -> None:
    """Add one fit's seed, settings and diagnostics, as values that JSON can hold."""
    _fits.append(facts)


def fits() -> list[dict[str, Any]]:
    return list(_fits)
