"""What book/tables.yml says of each notebook's result tables."""

from functools import cache
from pathlib import Path

import yaml

from discardkit.publish.sources import ROOT


@cache
def _described(root: Path) -> dict[str, dict[str, list[str]]]:
    path = root / "book" / "tables.yml"
    return yaml.safe_load(path.read_text("utf-8")) if path.exists() else {}


def listed(notebook: object, kind: str, root: Path = ROOT) -> list[str]:
    """The notebook's tables of one kind. A notebook that is not the book's has none listed."""
    return _described(root).get(str(notebook), {}).get(kind, [])
