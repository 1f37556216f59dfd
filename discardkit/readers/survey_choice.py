"""The [surveys] table of a stock.toml: which surveys to use, and how much of each."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from discardkit import checks
from discardkit.errors import InputError, suggestion
from discardkit.readers.findings import Findings
from discardkit.stock import Survey

OPTIONS = ("name", "years", "ages", "plus_group", "timing")

_ADVICE = "List those to use under [surveys] in stock.toml."


def timing_in(key: str, options: dict[str, Any]) -> tuple[float, float] | None:
    if (given := options.get("timing")) is None:
        return None
    if not isinstance(given, list) or len(given) != 2:
        raise InputError(f"surveys.{key}.timing must be a start and an end, like [0.75, 1].")
    start, end = (checks.number(f"surveys.{key}.timing", end, 0, 1) for end in given)
    return start, end


def listed(surveys: list[Survey], key: str, options: dict[str, Any]) -> Survey:
    """The survey that one line of [surveys] names, cut and renamed as it says."""
    matches = [s for s in surveys if key in (s.name, s.name.partition(":")[0].strip())]
    if len(matches) != 1:
        hint = "" if matches else suggestion(key, (survey.name for survey in surveys))
        raise InputError(f"{len(matches)} surveys are called '{key}'. {hint or 'Rename one.'}")
    (survey,) = matches
    if not isinstance(plus_group := options.get("plus_group", survey.plus_group), bool):
        raise InputError(f"surveys.{key}.plus_group must be true or false, not {plus_group!r}.")
    survey = replace(
        survey,
        name=str(options.get("name", key)),
        plus_group=plus_group,
        timing=timing_in(key, options) or survey.timing,
    )
    spans = {
        k: checks.span(f"surveys.{key}.{k}", options[k]) for k in ("years", "ages") if k in options
    }
    if (part := survey.within(**spans)) is None:
        raise InputError(f"survey '{key}' has no data in those years and ages.")
    return part


def unlisted(surveys: list[tuple[Survey, str]], source: Path, found: Findings) -> list[Survey]:
    """Every survey, with its file, except those that would count the same fish twice."""
    kept: list[tuple[Survey, str]] = []
    for survey, file in surveys:
        twins = [other for other, place in kept if place != file and _same_design(survey, other)]
        copies = [o for o in twins if np.allclose(o.index, survey.index, 1e-3, 0, equal_nan=True)]
        if "biomass" in survey.name.lower():
            found.notes.append(
                f"'{survey.name}' is named as biomass, not numbers, and is not used unless "
                "[surveys] lists it."
            )
        elif copies:
            found.notes.append(f"'{survey.name}' repeats '{copies[0].name}', and is not used.")
        elif twins and not file.lower().partition(",")[0].endswith((".csv", ".xlsx")):
            both = f"'{twins[0].name}' and '{survey.name}' have the same years, ages and timing"
            found.refuse(f"{both}, so may be two versions of one survey. {_ADVICE}", source)
        else:
            kept.append((survey, file))
    return [survey for survey, _ in kept]


def _same_design(one: Survey, other: Survey) -> bool:
    same_cells = one.years.equals(other.years) and one.ages.equals(other.ages)
    return same_cells and one.timing == other.timing
