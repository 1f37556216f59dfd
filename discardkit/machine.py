"""How much of the computer one run may use."""

import os


def cores() -> int:
    """The cores open to this run: DISCARDKIT_CORES, or else all of them."""
    if (given := os.environ.get("DISCARDKIT_CORES", "")).isdigit():
        return max(1, int(given))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
