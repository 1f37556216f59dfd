"""Which file holds what, where no stock.toml says."""

import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from discardkit.errors import InputError
from discardkit.readers import flr, lowestoft, roles
from discardkit.readers.files import any_case, read_text
from discardkit.readers.findings import Findings
from discardkit.readers.r import R_SUFFIXES
from discardkit.readers.stock_tables import is_header
from discardkit.readers.tables import WORKBOOKS

MOST_FILES = 500

_ADVICE = "Name each file under [files] in a stock.toml."
_TABLES = (".csv", ".tsv", ".xls", *WORKBOOKS)
_NOT_DATA = (".toml", ".r", ".rmd", ".md", ".py", ".html", ".pdf", ".png", ".docx", ".zip", ".bak")
_CARELESS_CODES = (None, "landings_tonnes", "landings", "landings_weight")  # Put on anything.


def kind_of(path: Path) -> str | None:
    """By its content: "r", "table", "index", "surveys" or "at_age". None for any other file."""
    suffix = path.suffix.lower()
    if suffix in R_SUFFIXES:
        return "r"
    if suffix in (".xls", *WORKBOOKS):
        return "table"
    try:
        kind = lowestoft.kind_of(path)
        top = read_text(path).split("\n", 10)[:10] if kind is None else []
    except InputError:
        kind, top = None, []
    if kind is None and (suffix in _TABLES or any(is_header(re.split("[,;\t]", t)) for t in top)):
        return "table"
    return kind


def find_files(
    path: Path, found: Findings | None = None, given: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The [files] table that a stock.toml would give for this folder, or this one file.

    With `found`, problems are added to it and the files that are plain are still returned.
    `given` holds entries that the user has settled, which are not inferred.
    """
    findings = Findings() if found is None else found
    given = given or {}
    files = (_folder if path.is_dir() else _file)(path, findings, given) | dict(given)
    if found is None:
        findings.raise_any()
    return files


def _file(path: Path, found: Findings, given: Mapping[str, Any]) -> dict[str, Any]:
    kind = kind_of(path)
    if kind == "r":
        return _flr([path])
    if kind == "table":
        return {"tables": [path.name]}
    if kind == "index":
        return _index(path, found, given)
    read_text(path)
    what = "holds one table, not a whole stock" if kind else "is in no format that we read"
    raise InputError(f"this {what}. Give the folder, its index file or a stock.toml.", path)


def _names(entries: Any) -> set[str]:
    """The file names in a [files] table, in lower case."""
    if isinstance(entries, Mapping | list):
        inner = entries.values() if isinstance(entries, Mapping) else entries
        return {name for entry in inner for name in _names(entry)}
    return {str(entries).lower()}


def _data_files(folder: Path) -> list[Path]:
    try:
        files = [f for f in folder.iterdir() if f.is_file() and not f.name.startswith((".", "~"))]
    except OSError as error:
        raise InputError(f"the folder cannot be read: {error.strerror}.", folder) from None
    if len(files) > MOST_FILES:
        raise InputError(f"there are more than {MOST_FILES} files here. {_ADVICE}", folder)
    return sorted(file for file in files if file.suffix.lower() not in _NOT_DATA)


def _folder(folder: Path, found: Findings, given: Mapping[str, Any]) -> dict[str, Any]:
    if any_case(folder / "cn.dat").exists() and any_case(folder / "lf.dat").exists():
        return _sam(folder, found, given)
    kinds = {
        file: kind_of(file)
        for file in _data_files(folder)
        if file.name.lower() not in _names(given)
    }

    def of(kind: str) -> list[Path]:
        return [file for file in kinds if kinds[file] == kind]

    if not of("at_age") and of("r") and (not of("table") or any(map(flr.holds_stock, of("r")))):
        return _flr(of("r"))
    if len(indexes := of("index")) > 1:
        names = ", ".join(file.name for file in indexes)
        raise InputError(f"there are several index files ({names}). Give the path of one.", folder)
    if indexes:
        return _index(indexes[0], found, given)
    # A damaged file is still taken if its name is plain, so that its fault is told.
    damaged = [f for f in kinds if kinds[f] is None and f.suffix.lower() in (".dat", ".txt")]
    at_age = of("at_age") + [file for file in damaged if roles.role_named(file.stem)]
    surveys = of("surveys") + [file for file in damaged if roles.is_survey_name(file.stem)]
    files = _assigned({file: _role(file, found) for file in at_age}, folder, found, given)
    for file in damaged:
        if file not in at_age + surveys and file.suffix.lower() == ".dat":
            found.warnings.append(f"{file.name} has no Lowestoft or TSA header, and is not used.")
    if files:
        found.notes.append("What each file holds was inferred from its name, code or title.")
    if surveys:
        files["surveys"] = [file.name for file in surveys]
    if tables := of("table"):
        if {"landings", "catch"} & set(files):
            names = ", ".join(file.name for file in tables)
            found.warnings.append(f"The text files are read, and not {names}.")
        else:
            files["tables"] = [{"path": file.name, "optional": True} for file in tables]
    if not files and not found.problems:
        inside = sorted(p.parent.name for p in folder.glob("*/[cC][nN].[dD][aA][tT]"))
        advice = f"Try the folder '{inside[0]}' inside it." if inside else _ADVICE
        raise InputError(
            "no stock was recognised here: there is no Lowestoft or TSA file, no FLStock and no "
            f"table. {advice}",
            folder,
        )
    return files


def _sam(folder: Path, found: Findings, given: Mapping[str, Any]) -> dict[str, Any]:
    names = {role: f"{short[0]}.dat" for role, short in roles.SHORT_NAMES.items()}
    names |= {"surveys": "survey.dat"}
    paths = {r: any_case(folder / n) for r, n in names.items() if r not in ("landings", "discards")}
    files = {role: file.name for role, file in paths.items() if file.exists()}
    return _with_surveys(files | dict(given), folder, found)


def _flr(files: list[Path]) -> dict[str, Any]:
    stocks = [file.name for file in files if flr.holds_stock(file)]
    if len(stocks) != 1:
        place = files[0] if len(files) == 1 else files[0].parent
        raise InputError(f"expected one FLStock file, but found {len(stocks)}. {_ADVICE}", place)
    return {"flr_stock": stocks[0], "surveys": [file.name for file in files]}


def _coded(file: Path) -> str | None:
    try:
        return roles.TYPE_CODES.get(lowestoft.type_code(file) or 0)
    except InputError:
        return None


def _role(file: Path, found: Findings) -> str | None:
    """What a file holds: by its name, or else its type code, or else its title."""
    named, coded = roles.role_named(file.stem), _coded(file)
    if named and coded and _part(named) == _part(coded) and roles.is_vague(file.stem):
        return coded  # As with "landings.txt", which could be numbers, weights or tonnes.
    if named and named != coded and coded not in _CARELESS_CODES:
        found.refuse(f"its name says {named}, but its type code says {coded}. {_ADVICE}", file)
        return None
    if named:
        return named
    titled = roles.role_named(read_text(file).partition("\n")[0])
    is_specific = titled and (titled not in roles.COUNTS or titled == "discards")
    role = titled if coded is None or (coded in _CARELESS_CODES and is_specific) else coded
    if role is None:
        found.warnings.append(f"Nothing says what {file.name} holds, so it is not used. {_ADVICE}")
    return role


def _part(role: str) -> str:
    return role.partition("_")[0].removesuffix("s")


def _assigned(
    held: dict[Path, str | None], source: Path, found: Findings, given: Mapping[str, Any]
) -> dict[str, Any]:
    files: dict[str, Any] = {}
    for file, role in held.items():
        if role in files:
            found.refuse(f"{files[role]} and {file.name} could both be {role}. {_ADVICE}", source)
        elif role and role not in given:
            files[role] = file.name
    if {"catch", "discards"} <= {*files, *given} and "landings" not in files:
        found.refuse(f"{files['catch']} may or may not include the discards. {_ADVICE}", source)
    return files


def _index(path: Path, found: Findings, given: Mapping[str, Any]) -> dict[str, Any]:
    """Assign by type code, as FLCore does, and by name where a code is unknown or used twice."""
    listed: list[Path] = []
    for number, line in enumerate(read_text(path).split("\n")[2:MOST_FILES], start=3):
        name = re.split(r"[\\/]", line.strip().strip('"'))[-1]
        if not name or name.startswith(("*", "#")):
            continue
        if not (file := any_case(path.parent / name[:200])).is_file():
            found.refuse(f"it lists {name[:80]}, which is not beside it. {_ADVICE}", path, number)
        elif file not in listed:
            listed.append(file)
    surveys = [file for file in listed if kind_of(file) == "surveys"]
    codes = {
        file: _coded(file)
        for file in listed
        if file not in surveys and file.name.lower() not in _names(given)
    }
    uses = Counter(codes.values())
    held = {
        file: code if code and uses[code] == 1 else roles.role_named(file.stem) or code
        for file, code in codes.items()
    }
    for file in (file for file, role in held.items() if role is None):
        found.warnings.append(f"{file.name} has no type code that we know, and is not used.")
    files = _assigned(held, path, found, given)
    if surveys:
        files["surveys"] = [file.name for file in surveys]
    return _with_surveys(files | dict(given), path.parent, found)


def _with_surveys(files: dict[str, Any], folder: Path, found: Findings) -> dict[str, Any]:
    """Index files often leave out the tuning file. Take it, if there is just one."""
    if "surveys" not in files:
        beside = [
            file.name
            for file in _data_files(folder)
            if file.name.lower() not in _names(files) and kind_of(file) == "surveys"
        ]
        if len(beside) == 1:
            found.notes.append(f"The surveys are those in {beside[0]}, the only tuning file.")
            return files | {"surveys": beside}
        if beside:
            found.warnings.append(
                f"No survey is read, as there are several tuning files: {', '.join(beside)}. In "
                'stock.toml, under [files], write surveys = ["..."].'
            )
    return files
