"""The `discardkit` command. Exit status: 0 done, 2 bad input or usage, 1 any other failure.

Each command imports what it needs when called, so that `--help` answers at once.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from discardkit import __version__, checks
from discardkit.errors import DataError, InputError, RunError
from discardkit.intake import NOTEBOOKS


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows code page may lack a stock's letters.
            stream.reconfigure(errors="backslashreplace")
    parser = _parser()
    options, unknown = parser.parse_known_args(arguments)
    if unknown:
        parser.error(
            f"unrecognized arguments: {' '.join(unknown)}\nA notebook's parameters go to `run` "
            'alone, as in -p effort full. Put a list in quotes: -p fbar_ages "[2, 4]".'
        )
    try:
        options.command(options)
    except (InputError, DataError, RunError) as error:
        print(f"discardkit: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except BrokenPipeError:  # As under `discardkit check PATH | head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        print("discardkit: stopped. Earlier results are untouched.", file=sys.stderr)
        return 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="discardkit", description="Estimate fish discards by published methods."
    )
    parser.add_argument("--version", action="version", version=f"discardkit {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(function: Any) -> argparse.ArgumentParser:
        name, summary = function.__name__.lstrip("_"), function.__doc__
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        sub.set_defaults(command=function)
        return sub

    build = command(_build)
    build.add_argument(
        "--effort",
        choices=["quick", "full"],
        default="quick",
        help="how long to sample (default: quick)",
    )
    build.add_argument(
        "--data",
        choices=["auto", "real", "simulated"],
        default="auto",
        help="auto, the default, uses the public data if it can be had",
    )
    build.add_argument("--only", metavar="NOTEBOOK", help="build this notebook's chapter alone")
    build.add_argument(
        "--out", type=Path, default=Path("_build/html"), metavar="DIR", help="default: _build/html"
    )
    build.add_argument("--jobs", type=int, metavar="N", help="notebooks to run at once")

    run = command(_run)
    run.add_argument("notebook", metavar="NOTEBOOK", help="a name such as ald, or an .ipynb file")
    run.add_argument(
        "-p",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter",
    )
    run.add_argument(
        "-f", type=Path, metavar="PARAMETERS.yml", help="parameters; -p overrides them"
    )
    run.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the run folder to write"
    )

    check = command(_check)
    check.add_argument("path", metavar="PATH", help="a folder, a file, or a stock's code")
    check.add_argument("--json", action="store_true", help="print JSON, for scripts")
    check.add_argument(
        "--for",
        dest="notebook",
        metavar="NOTEBOOK",
        help="read it as this notebook's input (default: tell from the files)",
    )

    new = command(_new)
    new.add_argument("notebook", metavar="NOTEBOOK", help=", ".join(NOTEBOOKS))
    new.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")

    data = command(_data)
    data.add_argument("action", choices=["list", "fetch"])
    data.add_argument("names", nargs="*", metavar="NAME", help="data sets (default: all)")
    data.add_argument("--to", type=Path, metavar="DIR", help="also copy one data set's files here")
    return parser


def _build(options: argparse.Namespace) -> None:
    """Run every notebook and render the book."""
    from discardkit.publish.build import build

    jobs = None if options.jobs is None else checks.whole("--jobs", options.jobs, 1, 60)
    build(options.out, options.effort, options.data, options.only, jobs)
    print(f"Open {options.out.resolve() / 'index.html'}")


def _run(options: argparse.Namespace) -> None:
    """Run one notebook, and write its report and results."""
    from discardkit.publish.runs import run
    from discardkit.publish.sources import find_notebook
    from discardkit.readers.files import read_yaml

    notebook = find_notebook(options.notebook)
    given = (read_yaml(options.f) if options.f else {}) | dict(options.p)
    if run(notebook, given, options.out).get("converged") is False:
        print("The fit has not converged. The top of the report says what to try.")
    print(f"Open {options.out.resolve() / 'report.html'}")


def _check(options: argparse.Namespace) -> None:
    """Read an input, show what was understood, and list its problems."""
    from discardkit.intake.check import check

    if options.notebook is not None:
        checks.choice("--for", options.notebook, NOTEBOOKS)
    summary = check(options.path, options.notebook)
    print(summary.as_json() if options.json else summary.as_text(), flush=True)
    if count := len(summary.found.problems):
        if options.json:  # Its reader may be a script, so people are told too.
            summary.found.raise_any()
        raise InputError(f"{count} problem{'s' * (count > 1)} to fix, listed above.")


def _new(options: argparse.Namespace) -> None:
    """Write a small working example of a notebook's input, to edit."""
    from discardkit.intake.new import new

    print(new(checks.choice("NOTEBOOK", options.notebook, NOTEBOOKS), options.folder))


def _data(options: argparse.Namespace) -> None:
    """List the public data sets, or download them."""
    from discardkit.datasets.registry import dataset, datasets, fetch_all

    chosen = [dataset(name) for name in options.names or datasets()]
    if options.to and (options.action != "fetch" or len(options.names) != 1):
        raise InputError("--to goes with fetch and one name: discardkit data fetch NAME --to DIR.")
    if options.action == "fetch":
        fetch_all(group.name for group in chosen)
    for group in chosen:
        held = sum(file.is_intact() for file in group.files)
        print(f"{group.name}: {held} of {len(group.files)} files here and verified")
        if options.action == "list":
            print(f"    {group.title}\n    {group.credit}; licence: {group.licence}")
        if options.to:
            group.copy_to(options.to)
            print(f"Copied to {options.to}. Credit: {group.credit}; licence: {group.licence}")
