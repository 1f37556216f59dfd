"""From survey records and national landings to series by group."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

SMALLEST_GAP = 0.05  # Share of a year's landings. A smaller gap may well be a true zero.
LARGEST_FILLED = 0.25  # Above this share, a filled total would be more guess than record.


def without_repeats(records: pd.DataFrame) -> pd.DataFrame:
    """One of each survey record, though its repeats may carry another name for the taxon.

    Records in different millimetre classes (`class_mm`, if given) are not repeats.
    """
    keys = ["year", "area", "taxon", "length", "class_mm", "number"]
    return records.drop_duplicates(records.columns.intersection(keys))


def weight_at(length: pd.Series | float, a: pd.Series | float, b: pd.Series | float) -> pd.Series:
    """Weight (kg) at a length (cm), from grams = a × cm^b."""
    return a * length**b / 1000


def biomass_at_length(records: pd.DataFrame, area_sizes: pd.Series) -> pd.DataFrame:
    """Mean biomass (kg) by species, year and length, with each area weighted by its size.

    `records` has species, year, area, length (class mid-point, cm), number, a and b. An area with
    no record caught nothing, so it counts as zero.
    """
    share = records["area"].map(area_sizes / area_sizes.sum())
    biomass = share * records["number"] * weight_at(records["length"], records["a"], records["b"])
    by_class = records.assign(biomass=biomass).groupby(["species", "year", "length"])
    return by_class["biomass"].sum().reset_index()


@dataclass(frozen=True, eq=False)
class Mended:
    """One group's total by year, and the years in which each country's report was lacking."""

    total: pd.Series
    gaps: dict[str, list[int]]


def mend_landings(national: pd.DataFrame) -> Mended:
    """Add up landings by year (rows) and country, allowing for countries that did not report.

    A gap is a zero between two of a country's reports, where the straight line between them is at
    least SMALLEST_GAP of that year's total. It is filled from that line. If gaps come to more than
    LARGEST_FILLED of a year's total, the total is missing instead.
    """
    lines = national.where(national > 0).interpolate(limit_area="inside").fillna(0)
    lacking = (lines - national).where(national == 0, 0)
    lacking = lacking.where(lacking.div(lines.sum(axis="columns"), axis="index") >= SMALLEST_GAP, 0)
    filled = lacking.sum(axis="columns")
    total = national.sum(axis="columns") + filled
    gaps = {str(c): list(lacking.index[lacking[c] > 0]) for c in lacking if lacking[c].any()}
    return Mended(total.mask(filled > LARGEST_FILLED * total, np.nan), gaps)
