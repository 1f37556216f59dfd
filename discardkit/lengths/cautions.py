"""Where the samples contradict the method, or are too few for it."""

from collections.abc import Iterator

from discardkit.lengths import curve
from discardkit.lengths.bootstrap import Estimates
from discardkit.lengths.samples import NO_YEAR, SELECTIONS, SOURCES, Samples

FEW_FISH, FEW_SHARE = 50, 0.05  # Above d_max. With 50 fish, k is uncertain by about 14%.
FEW_SHIPS = 10
STILL_DISCARDED = 0.1  # The fitted share at d_max, where the method assumes none.


def cautions(samples: Samples, d_max: int, estimates: Estimates) -> list[str]:
    """Sentences for the top of a report. One that holds in several years is given once."""
    years: dict[str, list[int]] = {}
    for year, text in (*_gaps(samples, estimates), *_doubts(samples, d_max, estimates)):
        years.setdefault(text, []).append(year)
    found = [f"{_naming(where)}: {text}" for text, where in years.items()]
    rates = estimates.rates
    if failed := rates["failed"].sum():
        found.append(
            f"{failed:,} of {rates['replicates'].sum():,} replicates drew no fish above d_max from "
            "one source, and gave no rate. The intervals rest on the others, so are too narrow "
            f"where many failed (at worst {(rates['failed'] / rates['replicates']).max():.1%})."
        )
    return found


def _naming(years: list[int]) -> str:
    if years == [NO_YEAR]:
        return "These samples"
    return f"Year{'s' * (len(years) > 1)} {', '.join(map(str, years))}"


def _gaps(samples: Samples, estimates: Estimates) -> Iterator[tuple[int, str]]:
    absent = sorted(set(range(samples.years[0], samples.years[-1])) - set(samples.years))
    for year in absent[:20]:
        yield year, "no estimate, because the table has no rows for the year."
    skipped = estimates.skipped
    lost = set(skipped.loc[skipped["selection"] == "all", "year"])
    has_locations = (samples.table["location"] != "").any()
    for year, selection, reason in skipped.itertuples(index=False):
        if selection == "all":
            yield year, f"no estimate, because {reason}"
        elif year not in lost and (selection == "same_ships" or has_locations):
            yield year, f"no estimate from the {SELECTIONS[selection].lower()}, because {reason}"


def _doubts(samples: Samples, d_max: int, estimates: Estimates) -> Iterator[tuple[int, str]]:
    table = estimates.quantities.query("selection == 'all' and bootstrap == 'all_levels'")
    for year, point in table.pivot(index="year", columns="quantity", values="estimate").iterrows():
        if point["raw_rate"] < -1e-9:
            text = (
                "more small fish were landed than caught, so the raw rate is negative. Either "
                "discarding is too slight to see, or the two sources sampled different fisheries. "
                "The fitted rate cannot go below zero, and hides this."
            )
            yield year, text
        if curve.discarded(d_max + 1, point["D50"], point["b"]) > STILL_DISCARDED:
            text = (
                f"the curve still discards over {STILL_DISCARDED:.0%} of fish at d_max, where the "
                "method assumes none. If so the rate is too low: try a higher d_max."
            )
            yield year, text
        for source, rows in samples.select(year).groupby("source"):
            where, above = SOURCES[source], rows.loc[rows["length"] > d_max, "count"].sum()
            if above < max(FEW_FISH, FEW_SHARE * rows["count"].sum()):
                text = (
                    f"few fish above d_max were measured {where} ({above:,} of "
                    f"{rows['count'].sum():,}), and the whole estimate is scaled by them. Try a "
                    "lower d_max."
                )
                yield year, text
            if rows["ship"].nunique() < FEW_SHIPS:
                text = (
                    f"fewer than {FEW_SHIPS} ships were sampled {where}. A bootstrap of so few "
                    "tends to give intervals that are too narrow."
                )
                yield year, text
