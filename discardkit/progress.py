"""Progress of long work. `discardkit run` and `build` pass it on from the notebook's kernel."""

import sys


def report(message: str) -> None:
    print(f"{message}\n", end="", file=sys.stderr, flush=True)  # One write, as threads share it.
