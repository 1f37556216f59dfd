"""A small made-up stock with discards, as tables that a spreadsheet can edit."""

from pathlib import Path

import pandas as pd

from discardkit.datasets.simulated_stocks import simulate_stock

__all__ = ["write_example"]

_FIRST_YEAR = 2006
_COLUMNS = (
    "landings",
    "discards",
    "landings_weight",
    "discard_weight",
    "stock_weight",
    "natural_mortality",
    "maturity",
)
_DESCRIPTION = """\
# A made-up stock. Replace the tables and the values with your own.
format = 1
name = "Made-up cod"
simulated = true  # Delete this line for real data.
plus_group = true  # The last age holds all older fish.
fbar_ages = {fbar_ages}  # The first and last age of mean F.
length_weight = {length_weight}  # a and b in grams = a * cm^b
minimum_size = {minimum_size:g}  # cm
# underreported_years = ["2006-2008"]

[units]
numbers = "thousands"  # Or "units", or "millions".
weights = "kg"  # Or "g".

# at_age.csv has a row for each year and age. Write NA where a value is missing.
# In surveys.csv, start and end are fractions of the year, and 7+ is a plus group.
[files]
tables = ["at_age.csv", "surveys.csv"]
"""


def write_example(folder: Path) -> None:
    """Write stock.toml, at_age.csv and surveys.csv: twelve years of a simulated cod."""
    stock = simulate_stock("simulated-cod").stock.between(_FIRST_YEAR)
    at_age = pd.DataFrame({name: stock.need(name).stack() for name in _COLUMNS}).reset_index()
    surveys = pd.concat(
        pd.DataFrame({"survey": s.name, "start": s.timing[0], "end": s.timing[1]}, s.years)
        .join(s.index.rename(columns={s.ages[-1]: f"{s.ages[-1]}+"}))
        .reset_index()
        for s in stock.surveys
    )
    surveys.insert(0, "survey", surveys.pop("survey"))
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in (("at_age.csv", at_age), ("surveys.csv", surveys)):
        table.to_csv(folder / name, index=False, lineterminator="\n", float_format="%.5g")
    description = _DESCRIPTION.format(
        fbar_ages=list(stock.need("fbar_ages")),
        length_weight=list(stock.need("length_weight")),
        minimum_size=stock.minimum_size,
    )
    (folder / "stock.toml").write_text(description, "utf-8", newline="\n")
