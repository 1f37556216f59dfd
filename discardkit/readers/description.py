"""stock.toml: which files make up a stock, and what the files cannot say."""

from collections.abc import Callable, Collection
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from discardkit import checks
from discardkit.errors import InputError, blaming, suggestion
from discardkit.readers import flr, layouts, lowestoft
from discardkit.readers.files import any_case, not_found, read_toml
from discardkit.readers.r import R_SUFFIXES
from discardkit.stock import TABLES, Stock, Survey

FORMAT = 1

_SETTINGS = ("name", "fbar_ages", "length_weight", "minimum_size", "underreported_years")
_SWITCHES = ("plus_group", "simulated")
_RULES = ("years", "ages", "natural_mortality", "bycatch", "notes", "files", "surveys")
_METHOD_TABLES = ("raising",)  # Read by their own methods.
_ROLES = (*TABLES, "catch", "landed_fraction", "flr_stock", "surveys")

Locate = Callable[[str], Path]


def description_file(path: str | PathLike[str]) -> Path | None:
    """The stock.toml that goes with a path, if there is one."""
    path = Path(path)
    if path.suffix.lower() == ".toml":
        return path
    beside = any_case((path if path.is_dir() else path.parent) / "stock.toml")
    return beside if beside.is_file() else None


def read_stock(path: str | PathLike[str]) -> Stock:
    """Read a stock from its stock.toml, its folder, a Lowestoft index file or an FLR file."""
    path = Path(path)
    if not path.exists():
        raise not_found(path)
    source = description_file(path)
    folder = path if path.is_dir() else path.parent
    description = read_toml(source) if source else {}
    if "files" not in description:
        description["files"] = layouts.find_files(folder if path == source else path)
    default_name = (folder if path == source else path).resolve().name
    return assemble(description, source or path, lambda f: any_case(folder / f), default_name)


def assemble(description: dict[str, Any], source: Path, locate: Locate, name: str) -> Stock:
    """Build the stock that a description describes. `locate` turns its file names into paths."""
    with blaming(source):
        check_keys(description, ("format", *_SETTINGS, *_SWITCHES, *_RULES, *_METHOD_TABLES))
        if checks.whole("format", description.get("format", 1), 1) > FORMAT:
            raise InputError(f"this is format {description['format']}. Upgrade discardkit.")
        files = _entries(description["files"])
        notes = [str(note) for note in _listed(description.get("notes", []))]
    parts = _read_tables(files, locate)
    surveys = [
        s for entry in files.get("surveys", []) for s in _surveys(locate(entry["path"]), notes)
    ]
    with blaming(source):
        _split_catch(parts, description.get("bycatch"), notes)
        parts |= {key: description[key] for key in _SETTINGS if key in description}
        parts |= {key: _switch(key, description[key]) for key in _SWITCHES if key in description}
        parts["name"] = str(parts.get("name", name))
        stock = Stock(**parts, surveys=_chosen(surveys, description.get("surveys")))
        if "ages" in description:
            stock = stock.with_ages(*checks.span("ages", description["ages"]))
        if "years" in description:
            stock = stock.between(*checks.span("years", description["years"]))
        stock = _with_stock_weight(stock, notes)
        stock = _with_mortality(stock, description.get("natural_mortality"), notes)
        return replace(stock, notes=tuple(notes))


def check_keys(table: Any, known: Collection[str], where: str = "") -> None:
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of names and values, not {table!r}.")
    for key in table:
        if key not in known:
            place = f" in {where}" if where else ""
            raise InputError(f"'{key}' is not a setting{place}. {suggestion(key, known)}")


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _switch(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, not {value!r}.")
    return value


def _entries(files: Any) -> dict[str, list[dict[str, Any]]]:
    """[files] with every entry in its long form: a list of tables, each with a path."""
    check_keys(files, _ROLES, "[files]")
    entries: dict[str, list[dict[str, Any]]] = {}
    for role, given in files.items():
        entries[role] = [{"path": e} if isinstance(e, str) else e for e in _listed(given)]
        if role != "surveys" and len(entries[role]) != 1:
            raise InputError(f"files.{role} must be one file.")
        options = {"surveys": (), "flr_stock": ("object",)}.get(role, ("last_year",))
        for entry in entries[role]:
            check_keys(entry, ("path", *options), f"files.{role}")
            if not all(isinstance(entry.get(key, ""), str) for key in ("path", "object")):
                raise InputError(f"files.{role} needs its names in quotes.")
            if not entry.get("path"):
                raise InputError(f"files.{role} needs a path.")
            if "last_year" in entry:
                entry["last_year"] = checks.whole(f"files.{role}.last_year", entry["last_year"])
    return entries


def _read_tables(files: dict[str, list[dict[str, Any]]], locate: Locate) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for entry in files.get("flr_stock", []):
        parts = flr.read_flstock(locate(entry["path"]), entry.get("object"))
    for role, entries in files.items():
        if role not in ("flr_stock", "surveys"):
            path = locate(entries[0]["path"])
            parts[role] = lowestoft.read_at_age(path, entries[0].get("last_year"))
    return parts


def _surveys(path: Path, notes: list[str]) -> list[Survey]:
    read = flr.read_flindices if path.suffix.lower() in R_SUFFIXES else lowestoft.read_surveys
    return read(path, notes)


def _split_catch(parts: dict[str, Any], bycatch: Any, notes: list[str]) -> None:
    """Turn total catch into the parts that a Stock holds."""
    catch, landed = parts.pop("catch", None), parts.pop("landed_fraction", None)
    if landed is not None:
        if catch is None or "landings" in parts or "discards" in parts:
            raise InputError("landed_fraction goes with catch, in place of landings and discards.")
        if not catch.columns.equals(landed.columns):
            raise InputError("catch and landed_fraction have different ages.")
        landed = landed.reindex_like(catch)
        for (year, age), share in landed.stack()[lambda cells: cells > 1].items():
            raise InputError(f"the landed fraction is {share:g} in {year} at age {age}, above 1.")
        parts |= {"landings": catch * landed, "discards": catch * (1 - landed)}
    elif "landings" not in parts:
        if catch is None or "discards" in parts:
            raise InputError("there are no landings at age. Give files.landings.")
        parts["landings"] = catch
        notes.append("There is no landed fraction, so the whole catch is taken as landed.")
    if bycatch is not None:
        checks.choice("bycatch", bycatch, ["rest of catch"])
        if catch is None or "discards" not in parts:
            raise InputError('bycatch = "rest of catch" needs catch, landings and discards.')
        rest = catch - parts["landings"] - parts["discards"]
        parts["bycatch"] = rest.mask(rest.abs() < 1e-6 * catch, 0)  # Rounding in the files.
        notes.append("Industrial bycatch is the total catch less landings and discards.")


def _chosen(surveys: list[Survey], wanted: Any) -> tuple[Survey, ...]:
    """The surveys that [surveys] lists, cut and renamed as it says; all, if it is absent."""
    if wanted is None:
        return tuple(surveys)
    if not isinstance(wanted, dict):
        raise InputError('surveys must be a table, with a line like "IBTS Q1" = {} for each.')
    chosen = []
    for key, options in wanted.items():
        check_keys(options, ("name", "years", "ages", "plus_group"), f"surveys.{key}")
        matches = [s for s in surveys if key in (s.name, s.name.partition(":")[0].strip())]
        if len(matches) != 1:
            hint = suggestion(key, (survey.name for survey in surveys))
            raise InputError(f"{len(matches)} surveys are called '{key}'. {hint}")
        plus_group = _switch(f"surveys.{key}.plus_group", options.get("plus_group", False))
        survey = replace(matches[0], name=str(options.get("name", key)), plus_group=plus_group)
        spans = {
            k: checks.span(f"surveys.{key}.{k}", options[k])
            for k in ("years", "ages")
            if k in options
        }
        if (part := survey.within(**spans)) is None:
            raise InputError(f"survey '{key}' has no data in those years and ages.")
        chosen.append(part)
    return tuple(chosen)


def _with_stock_weight(stock: Stock, notes: list[str]) -> Stock:
    if stock.stock_weight is not None or stock.landings_weight is None:
        return stock
    weight = stock.landings_weight
    if stock.discards is not None and stock.discard_weight is not None:
        thrown = stock.discards.where(stock.discard_weight > 0).fillna(0)
        kept = stock.landings.where(weight > 0).fillna(0)
        mass = (kept * weight).fillna(0) + (thrown * stock.discard_weight).fillna(0)
        weight = (mass / (kept + thrown)).fillna(weight)
    notes.append("There are no stock weights, so catch weights stand in for them.")
    return replace(stock, stock_weight=weight)


def _with_mortality(stock: Stock, rule: Any, notes: list[str]) -> Stock:
    if rule is None:
        return stock
    if stock.natural_mortality is not None:
        notes.append("The natural_mortality setting replaces the M in the files.")
    if isinstance(rule, str):
        checks.choice("natural_mortality", rule, ["lorenzen"])
        weight = stock.need("stock_weight")
        at_age = 3.0 * (1000 * weight.where(weight > 0).mean()) ** -0.29
        notes.append("M is 3.0 W^-0.29 (Lorenzen 1996), with W each age's mean weight in grams.")
    else:
        at_age = pd.Series(checks.positive("natural_mortality", rule), stock.ages)
    return replace(stock, natural_mortality=pd.DataFrame([at_age] * len(stock.years), stock.years))
