"""One Altair theme, and the few chart shapes that the book uses."""

from discardkit.charts.shapes import bars, bubbles, lines, panels, ribbon, scatter
from discardkit.charts.theme import PALETTE

__all__ = ["PALETTE", "bars", "bubbles", "lines", "panels", "ribbon", "scatter"]
