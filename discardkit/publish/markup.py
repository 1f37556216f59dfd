"""HTML for a page's computed parts. Templates are trusted Markdown; values are always text."""

from collections.abc import Iterable, Mapping
from html import escape
from string import Formatter
from typing import Any

import numpy as np
import pandas as pd
from markdown_it import MarkdownIt

from discardkit.publish.claims import DIFFERS, NOT_TESTABLE, REPRODUCED

_MARKDOWN = MarkdownIt("commonmark", {"html": False})


class _Escaping(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return escape(format(value, format_spec))


def prose(template: str, values: Mapping[str, Any]) -> str:
    """Markdown with fields such as {rate:.0%}, filled in after it has become HTML."""
    return _Escaping().vformat(_MARKDOWN.render(template), (), values)


def box(kind: str, heading: str, body: str) -> str:
    return f'<div class="dk-box dk-{kind}"><p class="dk-heading">{escape(heading)}</p>{body}</div>'


def bullets(items: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def folded(summary: str, body: str) -> str:
    return f'<details class="dk-folded"><summary>{escape(summary)}</summary>{body}</details>'


def _cell(value: Any, form: str | None) -> str:
    if pd.isna(value):
        return "–"
    if form is not None and not isinstance(value, str):
        return form.format(value)
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return str(value)


def _grid(headings: Iterable[str], rows: Iterable[str], kind: str = "") -> str:
    head, body = "".join(headings), "".join(f"<tr>{row}</tr>" for row in rows)
    return (
        f'<div class="dk-scroll"><table class="dk-table {kind}"><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def table(frame: pd.DataFrame, formats: Mapping[str, str]) -> str:
    """A table without its index, with numbers to the right."""
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes]
    styles = [' class="dk-number"' if is_number else "" for is_number in numeric]
    columns = list(zip(frame.columns, styles, strict=True))
    return _grid(
        (f"<th{style}>{escape(str(name))}</th>" for name, style in columns),
        (
            "".join(
                f"<td{style}>{escape(_cell(value, formats.get(name)))}</td>"
                for (name, style), value in zip(columns, row, strict=True)
            )
            for row in frame.itertuples(index=False)
        ),
    )


def claims(frame: pd.DataFrame) -> str:
    """The claims table, under a count of its verdicts."""
    styles = {REPRODUCED: "yes", DIFFERS: "no", NOT_TESTABLE: "open"}
    counts = frame["verdict"].value_counts()
    tally = "; ".join(f"{verdict}: {counts.get(verdict, 0)}" for verdict in styles)
    headings = ("Claim, and where", "The paper", "We get", "Tolerance, and why", "Verdict")
    rows = (
        f"<td>{row.claim}<small>{row.where}</small></td><td>{row.paper}</td>"
        f"<td>{row.ours or '–'}</td><td>{row.tolerance}<small>{row.reason}</small></td>"
        f'<td><span class="dk-verdict dk-{styles[row.verdict]}">{row.verdict}</span></td>'
        for row in frame.map(escape).itertuples()
    )
    grid = _grid((f"<th>{heading}</th>" for heading in headings), rows, "dk-claims")
    return f"<p>Claims checked: {len(frame)} ({tally}).</p>{grid}"
