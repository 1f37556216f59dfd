"""Sample the Stan model. This runs in pystan's own environment, and in a temporary folder.

With no seed, it only compiles.
"""

import json
import re
import sys
from pathlib import Path

import numpy as np
import stan

SETTINGS = {"num_chains": 4, "num_warmup": 1000, "num_samples": 2000}


def main(oracle: str, seed: str = "", *names: str) -> None:
    data, start = (
        json.loads(Path(oracle, f"cod-north-sea{part}.json").read_text()) for part in ("", "-init")
    )
    model = stan.build(Path(oracle, "ald.stan").read_text(), data, random_seed=int(seed or 0))
    if not seed:
        return
    fit, chains = (
        model.sample(init=[start] * SETTINGS["num_chains"], **SETTINGS),
        SETTINGS["num_chains"],
    )
    # pystan interleaves the chains along the last axis.
    values = {
        name: fit[name].reshape(-1, SETTINGS["num_samples"], chains).T
        for name in (*names, "divergent__")
    }
    log = b"".join(fit.stan_outputs).decode()
    for phase in ("Warm-up", "Sampling"):
        pattern = rf'"sample","values":\["[^"\d]*([\d.]+) seconds \({phase}\)'
        values[phase] = np.array(re.findall(pattern, log), float)
        if len(values[phase]) != chains:
            raise RuntimeError(f"Stan did not report each chain's time for {phase}.")
    np.savez("draws.npz", **values)


if __name__ == "__main__":
    main(*sys.argv[1:])
