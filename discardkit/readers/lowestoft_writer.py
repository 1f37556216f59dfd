"""A stock as Lowestoft text files: under SAM's names, with an index file for FLR."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pandas as pd

from discardkit.stock import Stock, Survey

__all__ = ["lowestoft_files"]

# File: title and type code. FLR assigns each file in the index by its code, and has none for lf.
_FILES = {
    "ln.dat": ("landings (thousands)", 2),
    "lw.dat": ("landings weight (kg)", 3),
    "la.dat": ("landings (tonnes)", 1),
    "dn.dat": ("discards (thousands)", 22),
    "dw.dat": ("discard weight (kg)", 23),
    "da.dat": ("discards (tonnes)", 21),
    "cn.dat": ("catch (thousands)", 25),
    "cw.dat": ("catch weight (kg)", 26),
    "ca.dat": ("catch (tonnes)", 24),
    "sw.dat": ("stock weight (kg)", 4),
    "nm.dat": ("natural mortality", 5),
    "mo.dat": ("maturity", 6),
    "pf.dat": ("share of F before spawning", 7),
    "pm.dat": ("share of M before spawning", 8),
    "lf.dat": ("landed fraction", 2),
}


def lowestoft_files(stock: Stock) -> dict[str, str]:
    """The text of each file, by name. Any bycatch is written as part of the landings."""
    none = 0 * stock.landings.fillna(0)

    def or_none(name: str) -> pd.DataFrame:
        return none if (table := getattr(stock, name)) is None else table

    landings, discards = stock.landings + or_none("bycatch"), or_none("discards")
    landings_weight = stock.need("landings_weight")
    landings_weight = landings_weight.mask(landings_weight.isna() & (landings == 0), 0)
    discard_weight = stock.need("discard_weight") if discards.any(axis=None) else none
    landed, thrown = landings * landings_weight, discards * discard_weight
    catch = landings + discards
    tables = {
        "ln.dat": landings,
        "lw.dat": landings_weight,
        "la.dat": landed.sum(axis="columns", skipna=False),
        "dn.dat": discards,
        "dw.dat": discard_weight,
        "da.dat": thrown.sum(axis="columns", skipna=False),
        "cn.dat": catch,
        "cw.dat": ((landed + thrown) / catch).mask(catch == 0, landings_weight),
        "ca.dat": (landed + thrown).sum(axis="columns", skipna=False),
        "sw.dat": stock.stock_weight,
        "nm.dat": stock.natural_mortality,
        "mo.dat": stock.maturity,
        "pf.dat": or_none("f_before_spawning"),
        "pm.dat": or_none("m_before_spawning"),
        "lf.dat": (landings / catch).mask(catch == 0, 1),
    }
    name = _plain(stock.name)
    files = {f: _at_age(stock, f, table) for f, table in tables.items() if table is not None}
    files["index.txt"] = _text([f"{name}: index", "1", *(f for f in files if f != "lf.dat")])
    if surveys := stock.surveys:
        blocks = (line for survey in surveys for line in _survey(survey))
        files["survey.dat"] = _text([f"{name}: indices", str(100 + len(surveys)), *blocks])
    return files


def _plain(name: str) -> str:
    """One line of ASCII that starts with a letter: SAM tells a name from numbers by that."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    text = " ".join(re.sub(r"[^\w.:()&/+-]", " ", letters).split())
    return text if text[:1].isalpha() else f"Series {text}".strip()


def _text(lines: Iterable[str]) -> str:
    return "\n".join(lines) + "\n"


def _rows(values: np.ndarray) -> list[str]:
    return [" ".join("NA" if np.isnan(x) else f"{x:.8g}" for x in row) for row in values]


def _at_age(stock: Stock, file: str, table: pd.DataFrame | pd.Series) -> str:
    title, code = _FILES[file]
    header = [
        f"{_plain(stock.name)}: {title}",
        f"1 {code}",
        f"{stock.years[0]} {stock.years[-1]}",
        f"{stock.ages[0]} {stock.ages[-1]}",
        "1" if table.ndim == 2 else "5",
    ]
    return _text(header + _rows(table.to_numpy().reshape(len(stock.years), -1)))


def _survey(survey: Survey) -> list[str]:
    years, ages = (range(labels[0], labels[-1] + 1) for labels in (survey.years, survey.ages))
    index = survey.index.reindex(index=years, columns=ages).to_numpy()
    effort = pd.Series(1.0, years) if survey.effort is None else survey.effort.reindex(years)
    effort = effort.where(effort > 0, 1).to_numpy()[:, None]
    return [
        _plain(survey.name),
        f"{years[0]} {years[-1]}",
        f"1 1 {survey.timing[0]:g} {survey.timing[1]:g}",
        f"{ages[0]} {ages[-1]}",
        *_rows(np.hstack([effort, index * effort])),
    ]
