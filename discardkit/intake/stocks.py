"""Checking a stock: what was read, its sums of products, and what each notebook still needs."""

from pathlib import Path

import numpy as np
import pandas as pd

from discardkit.intake.summary import Summary, ends, extent, grid, pairs, run_command
from discardkit.readers.description import Reading, description_file
from discardkit.readers.files import read_toml
from discardkit.readers.findings import Findings, runs
from discardkit.readers.units import sum_of_products
from discardkit.stock import Stock, Survey

SOP_TOLERANCE = 0.05

_USUAL_TONNES = (10, 3e6)
_MOST_DISCARDED = 50
_ALD_YEARS, _ALD_AGES, _ALD_SERIES = 5, 3, 3  # The least that the model takes.
_BIOLOGY = ("stock_weight", "natural_mortality", "maturity")
_SETTINGS = {
    "fbar_ages": ("the first and last age of mean F, like fbar_ages = [2, 4]", "[FIRST, LAST]"),
    "length_weight": (
        "a and b in grams = a * cm^b. For the North Sea, Fung and others (2012) give cod "
        "[0.0039, 3.2434], haddock [0.0052, 3.156], whiting [0.0042, 3.1842], saithe "
        "[0.0042, 3.1753], plaice [0.0078, 3.0541] and sole [0.0038, 3.2751]",
        "[A, B]",
    ),
}


def summarise(reading: Reading, path: str | Path, notebook: str | None) -> Summary:
    summary = Summary("stock", reading.found)
    if (stock := reading.stock) is None:
        return summary
    sums = _sums(stock, reading.tonnes)
    _doubts(stock, sums, summary.found)
    summary.facts = {
        "name": stock.name,
        "years": ends(stock.years),
        "ages": ends(stock.ages),
        "plus_group": stock.plus_group,
        "landings": _total(stock.landings, stock),
        "discards": _total(stock.discards, stock),
        "surveys": [survey_facts(survey) for survey in stock.surveys],
        "sums_of_products": {name: sums[name] for name in sums},
        "settings": {
            name: getattr(stock, name)
            for name in (*_SETTINGS, "minimum_size", "underreported_years")
        },
        "files": reading.origins,
    }
    summary.blocks = _blocks(stock, reading, sums)
    is_path = Path(path).exists()
    if is_path and (notebook == "raising" or (notebook is None and _has_fleets(path))):
        _for_raising(stock, path, summary)
    elif not summary.found.problems:
        _for_ald(stock, path, summary)
    elif unset := [name for name in _SETTINGS if getattr(stock, name) is None]:
        summary.needs["ald"] = [_ask(name) for name in unset if not _is_blamed(name, summary)]
    return summary


def _is_blamed(name: str, summary: Summary) -> bool:
    return any(name in problem for problem in summary.found.problems)


def survey_facts(survey: Survey) -> dict[str, object]:
    extents = {"years": ends(survey.years), "ages": ends(survey.ages)}
    return {"name": survey.name, **extents, "timing": survey.timing}


def survey_line(survey: Survey) -> str:
    text = "{}, at {:g}-{:g} of the year".format(
        extent(survey.index, survey.plus_group), *survey.timing
    )
    held = survey.index.dropna(how="all").index
    gaps = set(range(survey.years[0], survey.years[-1] + 1)) - set(held)
    return f"{text}; nothing in {runs(gaps)}" if gaps else text


def _total(numbers: pd.DataFrame | None, stock: Stock) -> pd.Series:
    if numbers is None:
        return pd.Series(np.nan, stock.years)
    return numbers.sum(axis="columns", min_count=1)


def _sums(stock: Stock, tonnes: dict[str, pd.Series]) -> pd.DataFrame:
    """Tonnes by year from numbers and weights, each beside the tonnage reported for it."""
    sums = pd.DataFrame(index=stock.years)
    for name, numbers, weights, reported in (
        ("landings", stock.landings, stock.landings_weight, "landings_tonnes"),
        ("discards", stock.discards, stock.discard_weight, "discard_tonnes"),
    ):
        if numbers is not None and weights is not None:
            sums[name] = sum_of_products(numbers, weights)
            if reported in tonnes:
                sums[f"{name}_reported"] = tonnes[reported]
    if "landings" in sums and "catch_tonnes" in tonnes and "landings_tonnes" not in tonnes:
        sums["catch"] = sums.filter(["landings", "discards"]).sum(axis="columns", min_count=1)
        sums["catch_reported"] = tonnes["catch_tonnes"]
    return sums


def _ratios(sums: pd.DataFrame) -> dict[str, pd.Series]:
    names = [name for name in sums if f"{name}_reported" in sums]
    return {name: sums[name] / sums[f"{name}_reported"].where(lambda t: t > 0) for name in names}


def _doubts(stock: Stock, sums: pd.DataFrame, found: Findings) -> None:
    warn = found.warnings.append
    for name, ratio in _ratios(sums).items():
        if len(off := (ratio - 1).abs()[lambda gap: gap > SOP_TOLERANCE]):
            warn(
                f"The sum of products of {name} is more than {SOP_TOLERANCE:.0%} from the reported "
                f"tonnage in {runs(off.index)}. In {off.idxmax()} it is {ratio[off.idxmax()]:,.0%} "
                "of it."
            )
    for name, weight in (("landings", "landings_weight"), ("discards", "discard_weight")):
        if (numbers := getattr(stock, name)) is None:
            continue
        missing = numbers.isna().all(axis="columns")
        for years, what in (
            (missing, "are missing"),
            (numbers.isna().any(axis="columns") & ~missing, "are missing at some ages"),
            ((numbers == 0).all(axis="columns"), "are zero, not missing, at every age"),
        ):
            if years.any():
                warn(f"{name.capitalize()} {what} in {runs(stock.years[years])}.")
        if (weights := getattr(stock, weight)) is not None:
            unweighed = ((numbers > 0) & ~(weights > 0)).any(axis="columns")
            if unweighed.any():
                warn(f"Some {name} have no weight in {runs(stock.years[unweighed])}.")
    if "landings" in sums and not _USUAL_TONNES[0] < sums["landings"].median() < _USUAL_TONNES[1]:
        typical = f"{sums['landings'].median():,.1f} t are landed in a typical year"
        warn(f"{typical}. If that is wrong, set numbers and weights under [units] in stock.toml.")
    if {"landings", "discards"} <= set(sums) and (
        sums["discards"] / sums["landings"]
    ).median() > _MOST_DISCARDED:
        warn(f"Discards weigh over {_MOST_DISCARDED} times the landings. Check their unit.")
    oldest = (stock.landings > 0).iloc[:, ::-1].idxmax(axis="columns")
    if len(short := oldest[oldest < stock.ages[-1] - 1]) >= max(3, len(oldest) / 4):
        age = short.mode().iloc[0]
        warn(
            f"Landings stop before age {stock.ages[-1]} in {runs(short.index)}. If age {age} is "
            f"the plus group, write ages = [{stock.ages[0]}, {age}] in stock.toml."
        )
    if stock.minimum_size and stock.length_weight and stock.stock_weight is not None:
        lengths = stock.lengths.where(stock.lengths > 0).median()
        if not lengths.min() / 3 < stock.minimum_size < lengths.max() * 1.5 and lengths.any():
            warn(
                f"minimum_size is {stock.minimum_size:g} cm, but the weights make the fish "
                f"{lengths.min():.0f}-{lengths.max():.0f} cm long. Check it, length_weight and "
                "the unit of the weights."
            )


def _blocks(stock: Stock, reading: Reading, sums: pd.DataFrame) -> list[str]:
    settings = [
        ("fbar_ages", stock.fbar_ages and list(stock.fbar_ages)),
        ("length_weight", stock.length_weight and list(stock.length_weight)),
        ("minimum_size", stock.minimum_size and f"{stock.minimum_size:g} cm"),
        ("underreported_years", runs(stock.underreported_years)),
    ]
    shown = pd.DataFrame(index=stock.years)
    for name in ("landings", "discards", "bycatch", "catch"):
        if (numbers := getattr(stock, name, None)) is not None:
            shown[f"{name} (000s)"] = _total(numbers, stock)
        if name in sums:
            shown[f"{name} SOP (t)"] = sums[name]
        if (ratio := _ratios(sums).get(name)) is not None:
            shown[f"{name[0].upper()} SOP %"] = 100 * ratio
    key = "SOP is the sum of numbers times weights"
    key += ", and SOP % sets it against the reported tonnage" * bool(_ratios(sums))
    surveys = [(survey.name, survey_line(survey)) for survey in stock.surveys]
    return [
        f"{stock.name}: {extent(stock.landings, stock.plus_group)}",
        f"Files:\n{pairs(reading.origins.items())}" if reading.origins else "",
        f"Surveys:\n{pairs(surveys)}" if surveys else "",
        "Settings:\n" + pairs((name, value or "not set") for name, value in settings),
        f"Catch ({key}):\n{grid(shown, '{:,.0f}')}",
    ]


def _ask(name: str) -> str:
    return f"{name}, in stock.toml or with -p: {_SETTINGS[name][0]}."


def _for_ald(stock: Stock, path: str | Path, summary: Summary) -> None:
    needs = []
    if len(stock.years) < _ALD_YEARS or len(stock.ages) < _ALD_AGES:
        needs.append(f"At least {_ALD_YEARS} years and {_ALD_AGES} ages.")
    if not (stock.landings > 0).any(axis=None):
        needs.append("Landings above zero.")
    if stock.discards is None or not (stock.discards > 0).any(axis=None):
        needs.append("discards, at age. Without discard data, see the raising notebook.")
    if not any(_is_usable(survey, stock) for survey in stock.surveys):
        needs.append(
            f"A survey with {_ALD_SERIES} years above zero at one of the stock's ages. Put its "
            "file in the stock's folder and give that folder, or name it under [files] as surveys."
        )
    needs += _biology_needs(stock, (*_BIOLOGY, "f_before_spawning", "m_before_spawning"))
    unset = [name for name in _SETTINGS if getattr(stock, name) is None]
    summary.needs["ald"] = [*needs, *map(_ask, unset)]
    if not needs:
        given = (f'-p {name} "{_SETTINGS[name][1]}"' for name in unset)
        summary.commands["ald"] = run_command("ald", path, *given)


def _is_usable(survey: Survey, stock: Stock) -> bool:
    ages = stock.ages if survey.plus_group == stock.plus_group else stock.ages[:-1]
    index = survey.index.reindex(index=stock.years, columns=ages)
    return bool(((index > 0).sum() >= _ALD_SERIES).any())


def _biology_needs(stock: Stock, names: tuple[str, ...]) -> list[str]:
    needs = []
    for name in names:
        if (table := getattr(stock, name)) is None:
            rule = ', or natural_mortality = 0.2 or "lorenzen"' * (name == "natural_mortality")
            needs += [f"{name}: a file under [files] in stock.toml{rule}."] * (name in _BIOLOGY)
            continue
        is_weight = name == "stock_weight"
        if (gaps := ~(table > 0) if is_weight else table.isna()).any(axis=None):
            needs.append(
                f"{name}{' above zero' * is_weight} in {runs(stock.years[gaps.any(axis=1)])}, at "
                f"age {runs(stock.ages[gaps.any()])}. Fill it in, or narrow years or ages in "
                "stock.toml."
            )
    return needs


def _has_fleets(path: str | Path) -> bool:
    source = description_file(path)
    return source is not None and "raising" in read_toml(source)


def _for_raising(stock: Stock, path: str | Path, summary: Summary) -> None:
    from discardkit.readers.fishery import read_fishery

    unset = [n for n in ("minimum_size", *_SETTINGS) if getattr(stock, n) is None]
    needs = [f"{name}, in stock.toml." for name in unset if not _is_blamed(name, summary)]
    if not summary.found.problems:
        needs += ["landings_weight, as a file."] * (stock.landings_weight is None)
    summary.needs["raising"] = needs
    # Stand-ins for what has been asked for above, so that the fleets are still checked.
    trial = stock.with_settings(
        minimum_size=stock.minimum_size or 30, length_weight=stock.length_weight or (0.01, 3)
    )
    with summary.found.trying():
        fishery = read_fishery(path, trial)
        summary.found.notes += fishery.notes
        summary.facts["fleets"] = [{"name": f.name, "mesh": f.mesh} for f in fishery.fleets]
        meshes = ((fleet.name, f"{fleet.mesh:g} mm mesh") for fleet in fishery.fleets)
        summary.blocks.insert(3, f"Fleets:\n{pairs(meshes)}")
    if not needs:
        summary.commands["raising"] = run_command("raising", path)
