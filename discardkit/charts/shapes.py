"""Chart shapes over tidy tables.

`x` and `y` are axis titles with units. The columns are named by `along` (horizontal), `value`
(vertical) and `by` (colour). No shape sets a width, so each fills the space that it is given.
"""

from collections.abc import Callable
from typing import Any

import altair as alt
import pandas as pd

from discardkit.charts.theme import BLUE, GREY, ORANGE, RED

Chart = Any


def _axis(kind: Any, table: pd.DataFrame, column: str, title: str, **scale: Any) -> Any:
    """A quantitative axis. Whole numbers along x, such as years, get no commas or fractions."""
    axis: dict[str, Any] = {}
    if kind is alt.X and pd.api.types.is_integer_dtype(table[column]):
        axis, scale = {"format": "d", "tickMinStep": 1}, {"nice": False, "padding": 6, **scale}
    elif scale.get("type") == "log":
        axis = {"tickCount": 4, "format": ",~r"}
    return kind(f"{column}:Q", title=title, axis=alt.Axis(**axis), scale=alt.Scale(**scale))


def _vertical(table: pd.DataFrame, column: str, title: str, zero: bool, log: bool) -> Any:
    return _axis(alt.Y, table, column, title, **({"type": "log"} if log else {"zero": zero}))


def _base(table: pd.DataFrame, *columns: str | None) -> Chart:
    """A chart of these columns alone, which all show in its tooltips."""
    kept = table[list(dict.fromkeys(c for c in columns if c in table))]
    tips = [
        alt.Tooltip(name, format=",.4~r") if pd.api.types.is_float_dtype(kept[name]) else name
        for name in kept
    ]
    return alt.Chart(kept).encode(tooltip=tips)


def _colour(table: pd.DataFrame, by: str | None, kind: Any = alt.Color) -> Any:
    """Colours (or dashes) in the order in which the groups first appear."""
    if by is None:
        return alt.Undefined
    order = table[by].drop_duplicates().tolist()
    return kind(f"{by}:N", title=None, scale=alt.Scale(domain=order))


def _rule(height: float) -> Chart:
    mark = alt.Chart(pd.DataFrame({"at": [height]})).mark_rule(strokeDash=[3, 3], color=GREY)
    return mark.encode(y="at:Q")


def ribbon(
    table: pd.DataFrame,
    y: str,
    *,
    x: str = "Year",
    along: str = "year",
    value: str = "median",
    by: str | None = None,
    rule: float | None = None,
    dots: pd.DataFrame | None = None,
    zero: bool = True,
    log: bool = False,
) -> Chart:
    """A line in a band from `lower` to `upper`. `dots` has the columns `along` and `value`."""
    across = _axis(alt.X, table, along, x, zero=False)
    base = _base(table, by, along, value, "lower", "upper").encode(
        x=across, color=_colour(table, by)
    )
    up = _vertical(table, value, y, zero, log)
    layers = [
        base.mark_area(opacity=0.25).encode(
            y=_vertical(table, "lower", y, zero, log), y2="upper:Q"
        ),
        base.mark_line().encode(y=up),
        base.mark_circle(size=120, opacity=0).encode(y=up),  # Something for the pointer to hit.
    ]
    if rule is not None:
        layers.append(_rule(rule))
    if dots is not None and not dots.empty:
        points = _base(dots, along, "value").mark_circle(color=ORANGE, opacity=1, size=24)
        layers.append(points.encode(x=across, y=_vertical(dots, "value", y, zero, log)))
    return alt.layer(*layers)


def lines(
    table: pd.DataFrame,
    y: str,
    *,
    x: str = "Year",
    along: str = "year",
    value: str = "value",
    by: str | None = None,
    rule: float | None = None,
    zero: bool = True,
    log: bool = False,
) -> Chart:
    """A line for each group, with a dot at each value."""
    drawn = _base(table, by, along, value).mark_line(point={"size": 14})
    drawn = drawn.encode(
        x=_axis(alt.X, table, along, x, zero=False),
        y=_vertical(table, value, y, zero, log),
        color=_colour(table, by),
    )
    return drawn if rule is None else drawn + _rule(rule)


def bars(
    table: pd.DataFrame,
    y: str,
    *,
    x: str = "Year",
    along: str = "year",
    value: str = "value",
    by: str | None = None,
    horizontal: bool = False,
) -> Chart:
    """Bars in the table's order, stacked by group. `horizontal` suits long labels."""
    label, size = (alt.Y, alt.X) if horizontal else (alt.X, alt.Y)
    axis = alt.Axis(labelOverlap=False, labelLimit=150) if horizontal else alt.Axis(labelAngle=0)
    return (
        _base(table, by, along, value)
        .mark_bar()
        .encode(
            label(f"{along}:O", title=x or None, sort=None, axis=axis),
            size(f"{value}:Q", title=y),
            color=_colour(table, by),
        )
    )


def scatter(
    table: pd.DataFrame,
    y: str,
    *,
    x: str,
    along: str,
    value: str,
    by: str | None = None,
    labels: tuple[str, ...] = (),
    diagonal: bool = False,
    log: bool = False,
) -> Chart:
    """Points, with a colour and a symbol for each group. `labels` are more columns for tooltips."""
    scale: dict[str, Any] = {"type": "log"} if log else {"zero": False}
    across, up = _axis(alt.X, table, along, x, **scale), _axis(alt.Y, table, value, y, **scale)
    points = _base(table, *labels, by, along, value).mark_point(size=24, strokeWidth=1.2)
    points = points.encode(
        across, up, color=_colour(table, by), shape=_colour(table, by, alt.Shape)
    )
    if not diagonal:
        return points
    both = table[[along, value]].stack()
    ends = [both[both > 0].min() if log else both.min(), both.max()]
    line = alt.Chart(pd.DataFrame({along: ends, value: ends})).mark_line(color=GREY, strokeWidth=1)
    return line.encode(across, up) + points


def bubbles(table: pd.DataFrame, value: str = "residual") -> Chart:
    """Signed values by year and age. Area shows size, on the same scale in every chart."""
    table = table.assign(
        size=table[value].abs(), sign=table[value].ge(0).map({True: "+", False: "−"})
    )
    key = alt.Legend(title=None, values=[1, 3], format="d", symbolFillColor=GREY, offset=4)
    return (
        alt.Chart(table[["year", "age", value, "size", "sign"]])
        .mark_circle(opacity=0.7)
        .encode(
            _axis(alt.X, table, "year", "Year", zero=False),
            alt.Y("age:O", title="Age", sort="descending"),
            size=alt.Size("size:Q", scale=alt.Scale(domain=[0, 3], range=[0, 170]), legend=key),
            color=alt.Color(
                "sign:N", scale=alt.Scale(domain=["+", "−"], range=[BLUE, RED]), legend=None
            ),
            tooltip=["year:Q", "age:O", alt.Tooltip(f"{value}:Q", format=".2f")],
        )
    )


def panels(
    table: pd.DataFrame, by: str, draw: Callable[[pd.DataFrame], Chart], height: int = 150
) -> list[Chart]:
    """Small multiples: a titled chart for each group. A page lays them out to fit its width."""
    groups = table.groupby(by, sort=False)
    return [draw(rows).properties(title=str(name), height=height) for name, rows in groups]
