"""The errors meant for users. Each reads as one message, with no traceback."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike


class _UserError(Exception):
    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows in place of the traceback."""
        return [f"{type(self).__name__}: {self}"]


class InputError(_UserError, ValueError):
    """A file, parameter or table is wrong. The message says where, what, and what to do next."""

    def __init__(
        self, problem: str, file: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        place = [str(file)] if file is not None else []
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {problem}" if place else problem)


class DataError(_UserError, RuntimeError):
    """A public data file could not be had."""


class ChecksumError(DataError):
    """A public data file is there, but its content is not what the registry pins."""


class RunError(RuntimeError):
    """A notebook or the book failed for a reason other than its input."""


@contextmanager
def blaming(file: str | PathLike[str]) -> Iterator[None]:
    """Name `file` in any InputError raised within, by code that knows nothing of files."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error), file) from None


def suggestion(given: object, choices: Iterable[object]) -> str:
    """A sentence to end an error with: the nearest valid name, or else all of them."""
    names = {str(choice).lower(): str(choice) for choice in choices}
    close = get_close_matches(str(given).lower(), names, n=1)
    if close:
        return f"Did you mean '{names[close[0]]}'?"
    return f"Choose from: {', '.join(names.values())}." if names else "There is none to choose."
