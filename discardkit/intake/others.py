"""Checking the inputs of the bootstrap, hindcast and fleet notebooks.

Their readers stop at the first fault, so each column of numbers is tried on its own as well.
"""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from discardkit.intake.summary import Summary, ends, grid, pairs, run_command
from discardkit.readers.files import any_case
from discardkit.readers.findings import Findings, runs
from discardkit.readers.tables import WORKBOOKS, read_table

_SEA = {
    "species": (("species", "role", "minimum_size"), ("minimum_size", "from_year", "a", "b")),
    "survey": (("species", "year", "length"), ("year", "length", "biomass", "number")),
    "landings": (("species", "year", "landings", "discards"), ("year", "landings", "discards")),
}
_SAMPLE_NUMBERS = ("length", "length_cm", "length_mm", "count", "year", "raising")


def _try_columns(
    path: Path,
    required: Sequence[str],
    numeric: Sequence[str],
    found: Findings,
    sheet: str | None = None,
) -> None:
    with found.trying():
        table = read_table(path, required, sheet)
        for column in (column for column in numeric if column in table):
            with found.trying():
                table.numbers(column, missing_ok=True)


def samples(path: Path) -> Summary:
    from discardkit.readers.samples import read_samples

    summary = Summary("samples")
    found = summary.found
    with found.trying():
        read = read_samples(path)
        rows = read.table
        by = rows.assign(cm=rows["length"] * rows["count"]).groupby(["year", "source"])
        sizes = pd.DataFrame(
            {
                "ships": by["ship"].nunique(),
                "samples": by[["ship", "sample"]].apply(lambda part: len(part.drop_duplicates())),
                "fish": by["count"].sum(),
                "shortest": by["length"].min(),
                "longest": by["length"].max(),
                "mean": (by["cm"].sum() / by["count"].sum()).round(1),
            }
        )
        found.notes += read.notes
        if lone := [year for year in read.years if len(sizes.get("fish", {}).get(year, ())) < 2]:
            found.warnings.append(f"Year {runs(lone)} lacks fish at sea or ashore: no estimate.")
        summary.facts = {"years": read.years, "sizes": sizes.reset_index().to_dict("records")}
        summary.blocks = [f"{path.name}: length samples, in cm", grid(sizes)]
        summary.needs["bootstrap"] = ["d_max, with -p: the longest length ever discarded, in cm."]
        summary.commands["bootstrap"] = run_command("bootstrap", path, "-p d_max CM")
    if found.problems:
        _try_columns(path, ("source", "ship", "sample"), _SAMPLE_NUMBERS, found)
    return summary


def sea(path: Path) -> Summary:
    from discardkit.readers.sea import read_sea

    summary = Summary("sea")
    with summary.found.trying():
        read = read_sea(path)
        held = pd.DataFrame(
            {
                "role": pd.Series(read.roles),
                "survey years": pd.Series(
                    {n: len(t.dropna(how="all")) for n, t in read.biomass.items()}
                ),
                "landings years": read.landings.count(),
                "discard years": read.discards.count(),
                "mean landings (t)": read.landings.mean().round(),
            },
            pd.Index(list(read.roles), name="species"),
        )
        summary.found.notes += read.notes
        summary.found.warnings += [f"{n} is not fitted: {why}" for n, why in read.unfitted.items()]
        summary.facts = {"name": read.name, "years": ends(read.years), "species": dict(read.roles)}
        summary.blocks = [f"{read.name}: {read.years[0]}-{read.years[-1]}", grid(held, "{:,.0f}")]
        summary.needs["hindcast"] = []
        summary.commands["hindcast"] = run_command("hindcast", path)
    for name, (required, numeric) in _SEA.items() if summary.found.problems else ():
        if path.suffix.lower() in WORKBOOKS:
            _try_columns(path, required, numeric, summary.found, name)
        for suffix in (".csv", ".xlsx") if path.is_dir() else ():
            if (file := any_case(path / f"{name}{suffix}")).is_file():
                _try_columns(file, required, numeric, summary.found)
    return summary


def region(path: Path) -> Summary:
    from discardkit.readers.fleet import read_region

    summary = Summary("fleet")
    with summary.found.trying():
        read = read_region(path)
        fleet = read.fleet
        gears = pd.DataFrame(
            {"name": pd.Series(read.gear_names), "activity (s/m2/day)": fleet.activity}
        ).reindex(fleet.gears)
        labels = {"guilds": fleet.guilds, "habitats": fleet.habitats}
        summary.found.notes += read.notes
        summary.facts = {"name": read.name, "gears": fleet.gears, **labels}
        summary.blocks = [
            f"{read.name}: a StrathE2E2 model folder",
            pairs((name, ", ".join(codes)) for name, codes in labels.items()),
            grid(gears.rename_axis("gear"), "{:.3g}"),
        ]
        summary.needs["fleet"] = []
        summary.commands["fleet"] = run_command("fleet", path)
    if summary.found.problems and path.is_dir():
        _try_gear_tables(path, summary.found)
    return summary


def _try_gear_tables(folder: Path, found: Findings) -> None:
    """Each listed table with a row per gear holds numbers in all but its name and its code."""
    with Findings().trying():  # A fault in the list itself has been told.
        setup = read_table(any_case(folder / "MODEL_SETUP.csv"), ["filename"])
        listed = {name.lower() for name in setup.text("filename")}
        for file in sorted(any_case(folder / "Param").glob("*")):
            with Findings().trying():
                if file.name.lower() in listed and "fishing_" in file.name.lower():
                    cells = read_table(file, ["gear_code"]).cells
                    starts = ("activity", "plough", "multiplier", "power", "discard", "habitat")
                    numeric = [name for name in cells if name.startswith(starts)]
                    if not any(str(file) in problem for problem in found.problems):
                        _try_columns(file, ["gear_code"], numeric, found)
