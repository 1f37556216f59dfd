"""R's .RData and .rds files, read as data only. Nothing in them is evaluated.

`rdata.read_rda` converts a whole file at once, and fails on many real FLR files over one odd
attribute. `RObject` walks the parsed tree and converts only what is asked for.
"""

import bz2
import gzip
import io
import lzma
import warnings
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from discardkit.errors import InputError
from discardkit.readers.files import read_bytes

R_SUFFIXES = (".rdata", ".rda", ".rds")
LARGEST_UNPACKED = 250_000_000  # bytes

_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh": bz2, b"\xfd7zXZ": lzma}
_WORTH_KEEPING = 2_000_000  # bytes. A stock's file is opened for its tables, then its surveys.


class RObject:
    """One R value: a vector, a list, a data frame or an S4 object."""

    def __init__(self, node: Any) -> None:
        self._node = node.referenced_object if node.info.type.name == "REF" else node

    @property
    def attributes(self) -> dict[str, "RObject"]:
        """The attributes by name. The slots of an S4 object are its attributes."""
        return dict(_pairs(self._node.attributes))

    @property
    def classes(self) -> list[str]:
        found = self.attributes.get("class")
        return found.strings() if found else []

    def items(self) -> list["RObject"]:
        """The elements of a list; none for any other kind of value."""
        is_list = self._node.info.type.name == "VEC"
        return [RObject(node) for node in self._node.value] if is_list else []

    def named(self) -> dict[str, "RObject"]:
        """The elements of a list by name; those without one are numbered from 1."""
        names = found.strings() if (found := self.attributes.get("names")) else []
        return {
            (names[i] if i < len(names) else "") or str(i + 1): item
            for i, item in enumerate(self.items())
        }

    def strings(self) -> list[str]:
        if self._node.info.type.name != "STR":
            return []
        return [_decoded(node.value) for node in self._node.value]

    def numbers(self) -> np.ndarray:
        """A numeric vector or array as floats, with NaN for NA, in R's column-major shape."""
        values = np.ma.filled(np.ma.asarray(self._node.value).astype(float), np.nan)
        shape = self.attributes.get("dim")
        return values.reshape(shape.numbers().astype(int), order="F") if shape else values

    def frame(self) -> pd.DataFrame:
        """A data frame, with factors as their labels."""
        return pd.DataFrame({name: item._column() for name, item in self.named().items()})

    def _column(self) -> Any:
        if "factor" in self.classes:
            codes = np.nan_to_num(self.numbers()).astype(int)
            return np.array([None, *self.attributes["levels"].strings()], object)[codes]
        if self._node.info.type.name == "STR":
            return [None if n.value is None else _decoded(n.value) for n in self._node.value]
        return self.numbers()


def _decoded(value: bytes | None) -> str:
    try:
        return (value or b"").decode()
    except UnicodeDecodeError:
        return (value or b"").decode("cp1252", errors="replace")


def _pairs(node: Any) -> Iterator[tuple[str, RObject]]:
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        yield _decoded(symbol.value.value), RObject(node.value[0])
        node = node.value[1]


class _TooLarge(Exception):
    pass


def _unpacked(content: bytes) -> bytes:
    for magic, packing in _PACKINGS.items():
        if content.startswith(magic):
            content = packing.open(io.BytesIO(content)).read(LARGEST_UNPACKED + 1)
            if len(content) > LARGEST_UNPACKED:
                raise _TooLarge
            if content.startswith(tuple(_PACKINGS)):
                raise ValueError("R packs a file once.")
    return content


def _parsed(content: bytes) -> Any:
    content = _unpacked(content)
    from rdata import parser  # Slow to import, and most stocks are text.

    from discardkit.readers.r_parser import parse

    room = LARGEST_UNPACKED

    def bounded(expand: Any) -> Any:
        """R stores 1:n as three numbers, however large n is."""

        def checked(state: Any) -> Any:
            nonlocal room
            if (room := room - 8 * abs(state.value[0])) < 0:
                raise _TooLarge
            return expand(state)

        return checked

    expanders = {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in parser.DEFAULT_ALTREP_MAP.items()
    }
    with warnings.catch_warnings(action="ignore"):
        return parse(content, expanders)


_parsed_once = lru_cache(maxsize=2)(_parsed)


def read_r(path: Path) -> dict[str, RObject]:
    """The objects in an R file by name. The one object of an .rds file takes the file's name."""
    content = read_bytes(path)
    try:
        root = (_parsed_once if len(content) < _WORTH_KEEPING else _parsed)(content)
        is_workspace = root.info.type.name == "LIST"
        return dict(_pairs(root)) if is_workspace else {path.stem: RObject(root)}
    except _TooLarge:
        limit = f"the limit of {LARGEST_UNPACKED // 10**6} MB"
        raise InputError(f"it unpacks to more than {limit}. Save the stock alone.", path) from None
    except Exception:  # rdata reports a damaged file by whatever its parser trips over.
        raise InputError(
            "this is not an R data file, or it is damaged. Write it again with save() or "
            "saveRDS().",
            path,
        ) from None
