"""How long a new process takes to answer, or to begin sampling, against a bare import of pandas."""

import os
import subprocess
import sys
import tempfile
from statistics import median
from time import monotonic

_FIT = """
import os, nutpie, discardkit
from stan_free_models import ald
nutpie.sample = lambda *_, **__: os._exit(0)
ald.fit(discardkit.load_stock({!r}).between(None, {}))
raise SystemExit("The sampler was never called.")
"""


def seconds(*words: str, times: int = 1, **variables: str) -> float:
    def once() -> float:
        began, command = monotonic(), [sys.executable, *words]
        subprocess.run(
            command,
            env=os.environ | variables,
            check=True,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
        return monotonic() - began

    return median(once() for _ in range(times))


def main() -> None:
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as stock:

        def to_sampling(code: str, last_year: int | None = None) -> float:
            return seconds("-c", _FIT.format(code, last_year), NUMBA_CACHE_DIR=cache)

        seconds("-m", "discardkit", "new", "ald", stock)
        took = {
            "import pandas": seconds("-c", "import pandas", times=5),
            "discardkit --help": seconds("-m", "discardkit", "--help", times=5),
            "discardkit check, on a stock": seconds("-m", "discardkit", "check", stock, times=5),
            "To sampling, with compilation": to_sampling("cod.27.47d20"),
            "To sampling, a second stock": to_sampling("whg.27.47d"),
            "To sampling, a peel": to_sampling("cod.27.47d20", 2014),
            "To sampling, a simulated stock": to_sampling("simulated-cod"),
        }
    for name, value in took.items():
        print(f"{name:32}{value:6.1f} s {value / took['import pandas']:6.1f} × pandas")
