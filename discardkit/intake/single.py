"""Checking one file of a stock: its tables, as read."""

from pathlib import Path

import pandas as pd

from discardkit.intake.stocks import survey_facts, survey_line
from discardkit.intake.summary import Summary, ends, extent, grid
from discardkit.readers import flr, lowestoft, roles
from discardkit.readers.findings import Findings
from discardkit.readers.layouts import kind_of
from discardkit.readers.stock_tables import EVERY, Block, read_blocks


def summarise(path: Path) -> Summary | None:
    """None if the file stands for a whole stock."""
    if path.suffix.lower() == ".toml" or path.name.lower() == "stock.toml.txt":
        return None
    summary, kind = Summary("table"), kind_of(path)
    with summary.found.trying():
        if kind == "index" or (kind == "r" and flr.holds_stock(path)):
            return None
        if kind == "table":
            blocks = read_blocks(path, summary.found)
            if len(blocks) > 1 and {"landings", "catch"} & {block.role for block in blocks}:
                return None
            _tables(blocks, summary)
        elif kind in ("r", "surveys") or (kind is None and _may_be_surveys(path)):
            _surveys(path, kind, summary)
        else:
            table = lowestoft.read_at_age(path)
            summary.facts = _facts(table)
            summary.blocks = [f"{path.name}: {extent(table)}", grid(table, "{:.10g}")]
    return summary


def _may_be_surveys(path: Path) -> bool:
    return lowestoft.is_survey_file(path) or roles.is_survey_name(path.stem)


def _facts(table: pd.DataFrame) -> dict[str, object]:
    """A table with no years, or no ages, has "all" in their place."""
    spans = {
        name: None if EVERY in labels else ends(labels)
        for name, labels in zip(("years", "ages"), table.axes, strict=True)
    }
    return spans | {"table": _labelled(table)}


def _labelled(table: pd.DataFrame) -> pd.DataFrame:
    return table.rename(index={EVERY: "all"}, columns={EVERY: "all"})


def _surveys(path: Path, kind: str | None, summary: Summary) -> None:
    found: Findings = summary.found
    surveys = (flr.read_flindices if kind == "r" else lowestoft.read_surveys)(path, found.warnings)
    if kind == "r" and not surveys and not found.warnings:
        found.refuse("there is no FLStock or FLIndex in this file.", path)
    summary.kind = "surveys"
    summary.facts = {"surveys": [survey_facts(s) | {"table": s.index} for s in surveys]}
    summary.blocks = [
        f"{s.name}: {survey_line(s)}; per unit of effort\n{grid(s.index, '{:.6g}')}"
        for s in surveys
    ]


def _tables(blocks: list[Block], summary: Summary) -> None:
    facts = [{"name": b.name, "quantity": b.role, **_facts(b.values)} for b in blocks]
    if blocks and all(block.role == "surveys" for block in blocks):
        summary.kind = "surveys"
        timed = (each | {"timing": b.timing} for each, b in zip(facts, blocks, strict=True))
        summary.facts = {"surveys": list(timed)}
    elif len(blocks) > 1:
        summary.kind, summary.facts = "tables", {"tables": facts}
    elif blocks:
        summary.facts = facts[0]
    for block in blocks:
        what = f"read as {block.role}" if block.role else "not the name of a quantity"
        summary.blocks.append(f"{block.name}: {what}\n{grid(_labelled(block.values), '{:.10g}')}")
