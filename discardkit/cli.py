"""The `discardkit` command. Exit status: 0 done, 2 bad input or usage, 1 any other failure.

Each command imports what it needs when called, so that `--help` answers at once.
"""

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from discardkit import __version__, checks
from discardkit.errors import DataError, InputError, RunError


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows code page may lack a stock's letters.
            stream.reconfigure(errors="backslashreplace")
    options = _parser().parse_args(arguments)
    try:
        options.command(options)
    except (InputError, DataError, RunError) as error:
        print(f"discardkit: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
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

    data = command(_data)
    data.add_argument("action", choices=["list", "fetch"])
    data.add_argument("names", nargs="*", metavar="NAME", help="data sets (default: all)")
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


def _data(options: argparse.Namespace) -> None:
    """List the public data sets, or download them."""
    from discardkit.datasets.registry import dataset, datasets, fetch_all

    chosen = [dataset(name) for name in options.names or datasets()]
    if options.action == "fetch":
        fetch_all(group.name for group in chosen)
    for group in chosen:
        held = sum(file.is_intact() for file in group.files)
        print(f"{group.name}: {held} of {len(group.files)} files here and verified")
        if options.action == "list":
            print(f"    {group.title}\n    {group.credit}; licence: {group.licence}")
