"""The one place where input files are opened, decoded and noted for the run's manifest."""

import codecs
import hashlib
import re
import tomllib
from datetime import date
from pathlib import Path
from typing import Any

import yaml

from discardkit.errors import InputError, suggestion

LARGEST_FILE = 100_000_000  # bytes

_opened: dict[Path, str] = {}


def opened() -> dict[Path, str]:
    """The SHA-256 of each file that this process has read."""
    return dict(_opened)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder, where a file is needed.", path)
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(f"the file is above the limit of {LARGEST_FILE // 10**6} MB.", path)
        content = path.read_bytes()
    except FileNotFoundError:
        raise not_found(path) from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}.", path) from None
    _opened[path.resolve()] = hashlib.sha256(content).hexdigest()
    return content


def not_found(path: Path) -> InputError:
    """The error for a path that does not exist, with the nearest name that does."""
    beside = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
    hint = suggestion(path.name, beside)
    advice = hint if hint.startswith("Did you mean") else "Check the path."
    return InputError(f"there is no such file or folder. {advice}", path)


def any_case(path: Path) -> Path:
    """`path`, or the one file whose name differs only in case: lists made on Windows have these."""
    if path.exists() or not path.parent.is_dir():
        return path
    matches = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
    return matches[0] if len(matches) == 1 else path


def read_text(path: Path) -> str:
    """The file as text with plain line ends: UTF-8, UTF-16 or, failing those, Windows-1252."""
    content = read_bytes(path)
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("this is not a text file. Save it as plain text in UTF-8.", path)
    text = re.sub(r"\r\n?", "\n", text).rstrip("\x1a")  # DOS editors end a file with Ctrl-Z
    if not text.strip():
        raise InputError("the file is empty.", path)
    return text


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        where = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = str(error).replace(where[0], "") if where else str(error)
        raise InputError(
            f"this is not valid TOML ({cause}). Put text in quotes, and use / in paths.",
            path,
            int(where[1]) if where else None,
        ) from None


def read_yaml(path: Path) -> dict[str, Any]:
    """Names and plain values: numbers, text, lists and mappings. Dates stay text."""
    try:
        content = yaml.safe_load(read_text(path))
    except yaml.YAMLError as error:
        mark, cause = getattr(error, "problem_mark", None), getattr(error, "problem", "unreadable")
        raise InputError(
            f"this is not valid YAML ({cause}).", path, mark and mark.line + 1
        ) from None
    if not isinstance(content, dict):
        raise InputError("expected lines of the form 'name: value'.", path)
    return {str(k): str(v) if isinstance(v, date) else v for k, v in content.items()}
