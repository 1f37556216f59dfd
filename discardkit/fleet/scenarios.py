"""Changes to a fleet. Many are stacked along a `scenario` dimension and evaluated together."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from discardkit import checks
from discardkit.errors import InputError
from discardkit.fleet.arrays import Arrays, unknown
from discardkit.fleet.inputs import Fleet, check_sum, discard_switch, switch


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Whatever is left out stays as the fleet has it. Multipliers apply on top of the fleet's."""

    gear_multipliers: Mapping[str, float] | None = None
    harvest_multipliers: Mapping[str, float] | None = None
    # By gear: shares by habitat code (0 where left out), or one for each habitat in order.
    distribution: Mapping[str, Mapping[str, float] | Sequence[float]] | None = None
    closed_habitats: str | Sequence[str] | None = None
    displace_effort: bool = True  # From a closed habitat to the gear's others; otherwise it stops.
    selective_gear: bool | None = None
    discard_rule: int | str | None = None


Scenarios = Scenario | Sequence[Scenario] | Mapping[str, Scenario] | None


def levers(fleet: Fleet, scenarios: Scenarios) -> Arrays:
    """The inputs that a scenario can change, after it has changed them."""
    if scenarios is None or isinstance(scenarios, Scenario):
        return levers(fleet, [scenarios or Scenario()]).isel(scenario=0, drop=True)
    named = scenarios if isinstance(scenarios, Mapping) else dict(enumerate(scenarios))
    if not named:
        raise InputError("There are no scenarios to evaluate.")
    activity, distribution, harvest, selective, rule = map(
        np.array, zip(*map(_Baseline(fleet).changed, named.values()), strict=True)
    )
    labels = {"gear": fleet.gears, "guild": fleet.guilds, "habitat": fleet.habitats}
    return xr.Dataset(
        {
            "activity": (("scenario", "gear"), activity),
            "distribution": (("scenario", "gear", "habitat"), distribution),
            "harvest_multiplier": (("scenario", "guild"), harvest),
            "selective_gear": ("scenario", selective),
            "discard_rule": ("scenario", rule),
        },
        {"scenario": list(named)} | {dim: codes.to_numpy(object) for dim, codes in labels.items()},
    )


def habitat_list(given: Any) -> list[str]:
    """Codes that are given as a list, or as text such as "s1, s2"."""
    if given is None or isinstance(given, str):
        return [code.strip() for code in (given or "").split(",") if code.strip()]
    if not isinstance(given, list | tuple | set):
        raise InputError(f"closed_habitats must be a list of habitat codes, not {given!r}.")
    return list(given)


class _Baseline:
    """A fleet as bare arrays, which take microseconds to change where tables take milliseconds."""

    def __init__(self, fleet: Fleet) -> None:
        self.activity = (fleet.activity * fleet.gear_multiplier).to_numpy()
        self.distribution = fleet.distribution.to_numpy()
        self.harvest = fleet.harvest_multiplier.to_numpy()
        self.area = fleet.area.to_numpy()
        self.demersal = fleet.demersal
        labels = {"gear": fleet.gears, "guild": fleet.guilds, "habitat": fleet.habitats}
        self.places = {
            kind: {str(code): at for at, code in enumerate(codes)} for kind, codes in labels.items()
        }

    def changed(self, scenario: Scenario) -> tuple[Any, ...]:
        activity = self._scaled("gear", self.activity, scenario.gear_multipliers)
        harvest = self._scaled("guild", self.harvest, scenario.harvest_multipliers)
        distribution = self.distribution.copy()
        for at, gear, row in self._entries("distribution", "gear", scenario.distribution):
            distribution[at] = self._spread(f"distribution of gear {gear}", row)
        displace = switch("displace_effort", scenario.displace_effort)
        if codes := habitat_list(scenario.closed_habitats):
            closed = [self._place("closed_habitats", "habitat", code) for code in codes]
            activity, distribution = _close(activity, distribution, closed, displace)
        return activity, distribution, harvest, *self._switches(scenario)

    def _place(self, name: str, kind: str, code: object) -> int:
        if str(code) not in self.places[kind]:
            raise unknown(name, kind, code, self.places[kind])
        return self.places[kind][str(code)]

    def _entries(self, name: str, kind: str, given: Any) -> list[tuple[int, str, Any]]:
        if given is None:
            return []
        if not hasattr(given, "items") or any(value is None for _, value in given.items()):
            example = next(iter(self.places[kind]))
            raise InputError(
                f"{name} must map {kind} codes to values, as in {{{example}: ...}} with a space "
                f"after the colon, not {given!r}."
            )
        return [(self._place(name, kind, code), code, value) for code, value in given.items()]

    def _scaled(self, kind: str, values: np.ndarray, multipliers: Any) -> np.ndarray:
        name, values = (
            "gear_multipliers" if kind == "gear" else "harvest_multipliers",
            values.copy(),
        )
        for at, code, factor in self._entries(name, kind, multipliers):
            values[at] *= checks.number(f"{name} of {kind} {code}", factor, 0)
        return values

    def _spread(self, name: str, given: Any) -> np.ndarray:
        habitats = self.places["habitat"]
        if isinstance(given, list | tuple | np.ndarray):
            if len(given) != len(habitats):
                raise InputError(
                    f"{name} has {len(given)} shares. Give one for each of {', '.join(habitats)}."
                )
            given = dict(zip(habitats, given, strict=True))
        row = np.zeros(len(habitats))
        for at, habitat, share in self._entries(name, "habitat", given):
            row[at] = checks.number(f"{name} in habitat {habitat}", share, 0, 1)
            if share > 0 and self.area[at] == 0:
                raise InputError(f"{name} puts activity in habitat {habitat}, which has no area.")
        check_sum(name, row.sum())
        return row

    def _switches(self, scenario: Scenario) -> tuple[bool, int]:
        selective, rule = scenario.selective_gear, scenario.discard_rule
        if self.demersal is None:
            if selective is not None or rule is not None:
                raise InputError("selective_gear and discard_rule need a fleet with `demersal`.")
            return False, discard_switch("input_rates")
        selective = self.demersal.selective_gear if selective is None else selective
        rule = self.demersal.discard_rule if rule is None else rule
        return switch("selective_gear", selective), discard_switch(rule)


def _close(
    activity: np.ndarray, distribution: np.ndarray, closed: list[int], displace: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Gears keep the proportions among their open habitats. One that is left with none stops."""
    still_open = distribution.copy()
    still_open[:, closed] = 0
    left = still_open.sum(axis=1)
    affected = distribution[:, closed].any(axis=1)
    moving = affected & (left > 0)
    distribution[moving] = still_open[moving] / left[moving, None]
    return activity * np.where(affected, left > 0 if displace else left, 1), distribution
