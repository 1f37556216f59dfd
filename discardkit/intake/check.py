"""`discardkit check`: tell what kind of input a path is, read it, and say what was found."""

from pathlib import Path

from discardkit.errors import InputError
from discardkit.intake import others, single, stocks
from discardkit.intake.summary import Summary
from discardkit.readers.description import Reading, description_file, examine
from discardkit.readers.files import any_case
from discardkit.readers.findings import Findings
from discardkit.readers.tables import WORKBOOKS, top_rows

__all__ = ["check"]

_TABLES = (".csv", ".tsv", ".txt", *WORKBOOKS)


def check(given: str, notebook: str | None = None) -> Summary:
    """Read a path, or a stock by its code. `notebook` settles whose input it is meant to be."""
    path = Path(given)
    try:
        exists = bool(given) and path.exists()
    except (OSError, ValueError) as error:
        raise InputError(f"that is not a usable path: {error}") from None
    if not exists:
        return _by_code(given, notebook)
    kind = notebook or _notebook_for(path)
    if kind == "bootstrap":
        return others.samples(_samples_in(path) or path)
    if kind == "hindcast":
        return others.sea(path.parent if _is_part_of_sea(path) else path)
    if kind == "fleet":
        return others.region(path)
    if notebook is None and not path.is_dir() and (summary := single.summarise(path)):
        return summary
    return stocks.summarise(examine(path), given, notebook)


def _by_code(code: str, notebook: str | None) -> Summary:
    from discardkit.datasets.stocks import load_stock

    reading = Reading()
    with reading.found.trying():
        reading.stock = load_stock(code)
        reading.found.notes += reading.stock.notes
    return stocks.summarise(reading, code, notebook)


def _headings(path: Path) -> dict[str, set[str]]:
    with Findings().trying():  # Whichever reader gets the file will tell what is wrong with it.
        if path.suffix.lower() in _TABLES:
            return top_rows(path)
    return {}


def _named(folder: Path, stem: str) -> Path | None:
    files = (any_case(folder / f"{stem}{suffix}") for suffix in _TABLES)
    return next((file for file in files if file.is_file()), None)


def _is_samples(sheets: dict[str, set[str]]) -> bool:
    return any(len({"source", "ship", "sample"} & names) > 1 for names in sheets.values())


def _samples_in(path: Path) -> Path | None:
    return _named(path, "samples") if path.is_dir() else None


def _is_part_of_sea(path: Path) -> bool:
    is_named = path.is_file() and path.stem.lower() in ("species", "survey", "landings")
    return is_named and _is_sea(path.parent)


def _is_sea(folder: Path) -> bool:
    """A stock may have survey and landings tables too, but they are by age."""
    files = filter(None, (_named(folder, stem) for stem in ("species", "survey", "landings")))
    tops = [names for file in files for names in _headings(file).values()]
    return any("species" in top and bool({"role", "length"} & top) for top in tops)


def _notebook_for(path: Path) -> str | None:
    """None for a stock, or a part of one."""
    if path.is_dir():
        if any_case(path / "MODEL_SETUP.csv").exists() or any(path.glob("*/MODEL_SETUP.csv")):
            return "fleet"
        if description_file(path):
            return None
        return "hindcast" if _is_sea(path) else "bootstrap" if _samples_in(path) else None
    if path.name.lower() == "model_setup.csv":
        return "fleet"
    sheets = _headings(path)
    if _is_part_of_sea(path) or {"species", "survey"} <= set(sheets):
        return "hindcast"
    return "bootstrap" if _is_samples(sheets) else None
