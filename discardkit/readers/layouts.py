"""Which file holds what, where no stock.toml says: SAM folders, index files and FLR files."""

import re
from pathlib import Path
from typing import Any

from discardkit.errors import InputError
from discardkit.readers import flr, lowestoft
from discardkit.readers.files import any_case, read_text
from discardkit.readers.r import R_SUFFIXES

_SAM_NAMES = {
    "catch": "cn.dat",
    "landed_fraction": "lf.dat",
    "landings_weight": "lw.dat",
    "discard_weight": "dw.dat",
    "stock_weight": "sw.dat",
    "natural_mortality": "nm.dat",
    "maturity": "mo.dat",
    "f_before_spawning": "pf.dat",
    "m_before_spawning": "pm.dat",
    "surveys": "survey.dat",
}
_TYPE_CODES = {
    2: "landings",
    3: "landings_weight",
    4: "stock_weight",
    5: "natural_mortality",
    6: "maturity",
    7: "f_before_spawning",
    8: "m_before_spawning",
    22: "discards",
    23: "discard_weight",
    25: "catch",
}
_ADVICE = "Name each file under [files] in a stock.toml."


def find_files(path: Path) -> dict[str, Any]:
    """The [files] table that a stock.toml would give for this folder, index file or R file."""
    if not path.is_dir():
        return _flr([path]) if path.suffix.lower() in R_SUFFIXES else _index(path)
    if any_case(path / "cn.dat").exists():
        found = {role: any_case(path / name) for role, name in _SAM_NAMES.items()}
        return {role: file.name for role, file in found.items() if file.exists()}
    files = sorted(file for file in path.iterdir() if file.is_file())
    if r_files := [file for file in files if file.suffix.lower() in R_SUFFIXES]:
        return _flr(r_files)
    indexes = [file for file in files if re.search(r"ind(ex)?|\.(idx|lst)$", file.name, re.I)]
    if len(indexes) == 1:
        return _index(indexes[0])
    raise InputError(
        "no stock was recognised here: there is no stock.toml, no cn.dat, no R file and no single "
        f"index file. {_ADVICE}",
        path,
    )


def _flr(files: list[Path]) -> dict[str, Any]:
    stocks = [file.name for file in files if flr.holds_stock(file)]
    if len(stocks) != 1:
        place = files[0] if len(files) == 1 else files[0].parent
        raise InputError(f"expected one FLStock file, but found {len(stocks)}. {_ADVICE}", place)
    return {"flr_stock": stocks[0], "surveys": [file.name for file in files]}


def _index(path: Path) -> dict[str, Any]:
    """Assign by type code, as FLCore does, but refuse a missing file or a code used twice."""
    found: dict[str, Any] = {}
    lines = read_text(path).split("\n")
    for number, line in enumerate(lines[2:], start=3):
        if not (name := re.split(r"[\\/]", line.strip())[-1]) or name.startswith(("*", "#")):
            continue
        if not (file := any_case(path.parent / name)).is_file():
            if number == 3 and not re.search("[A-Za-z]", name):
                raise InputError(
                    "this holds one table, not a whole stock. Give the folder, its index file or "
                    "a stock.toml.",
                    path,
                )
            raise InputError(f"it lists {name}, which is not beside it. {_ADVICE}", path, number)
        if lowestoft.is_survey_file(file):
            found.setdefault("surveys", []).append(file.name)
        elif role := _TYPE_CODES.get(lowestoft.type_code(file) or 0):
            if role in found:
                problem = f"{found[role]} and {file.name} both have the type code for {role}."
                raise InputError(f"{problem} {_ADVICE}", path, number)
            found[role] = file.name
    return found
