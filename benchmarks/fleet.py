"""A thousand scenarios of the North Sea fleet at once, against the same taken one at a time.

Times are CPU seconds.
"""

import sys
from collections.abc import Callable
from time import process_time

import numpy as np

from discardkit import fleet
from discardkit.datasets.fleet import load_region

SCENARIOS, SINGLY = 1000, 20


def random_scenarios(inputs: fleet.Fleet) -> list[fleet.Scenario]:
    """Each scales every gear, moves one, closes a habitat and sets both switches."""
    rng = np.random.default_rng(1)
    gears, habitats = inputs.gears.tolist(), inputs.habitats.tolist()
    return [
        fleet.Scenario(
            gear_multipliers=dict(zip(gears, rng.uniform(0, 2, len(gears)), strict=True)),
            distribution={rng.choice(gears): rng.dirichlet(np.ones(len(habitats))).tolist()},
            closed_habitats=[rng.choice(habitats)],
            selective_gear=bool(rng.integers(2)),
            discard_rule=int(rng.integers(4)),
        )
        for _ in range(SCENARIOS)
    ]


def seconds(work: Callable[[], object]) -> float:
    start = process_time()
    work()
    return process_time() - start


def main(inputs: str = "2003-2013") -> None:
    region = load_region(inputs)
    scenarios, fished = random_scenarios(region.fleet), fleet.fished_biomass(region)

    def to_gears(chosen: fleet.Scenario | list[fleet.Scenario]) -> object:
        rates = fleet.evaluate(region.fleet, chosen)
        return fleet.split_catch(rates, fleet.annual_catch(region, rates, fished))

    rates_only = seconds(lambda: fleet.evaluate(region.fleet, scenarios))
    together = seconds(lambda: to_gears(scenarios))
    singly = seconds(lambda: [to_gears(one) for one in scenarios[:SINGLY]]) * SCENARIOS / SINGLY
    print(f"{SCENARIOS} scenarios, rates only: {rates_only:.2f} s")
    print(f"With each gear's landings, discards and offal: {together:.2f} s")
    print(f"That is {singly / together:.0f} times as fast as one at a time (from {SINGLY} of them)")


if __name__ == "__main__":
    main(*sys.argv[1:])
