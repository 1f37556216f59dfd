"""Run one notebook with papermill, and write its run folder."""

import json
import os
import platform
import re
import time
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path, PureWindowsPath
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager

from discardkit.errors import DataError, InputError, RunError
from discardkit.progress import report
from discardkit.publish import folders, parameters
from discardkit.publish.protocol import FOLDER_VARIABLE, RECORD
from discardkit.publish.report import write_report
from discardkit.publish.sources import notebook_defaults

_PACKAGES = (
    "numpy",
    "scipy",
    "pandas",
    "pymc",
    "pytensor",
    "nutpie",
    "bambi",
    "altair",
    "papermill",
)
_USER_ERRORS = {"InputError": InputError, "DataError": DataError, "ChecksumError": DataError}


class _OwnKernel(AsyncKernelManager):
    """Starts this very Python, whatever kernels the user has installed under the same name."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))


class _Relay:
    """Passes the kernel's progress lines to the terminal, under the run's name."""

    def __init__(self, label: str) -> None:
        self.label = label

    def write(self, text: str) -> None:
        for line in filter(str.strip, text.splitlines()):
            report(f"[{self.label}] {line}")

    def flush(self) -> None:
        pass


def run(notebook: Path, given: Mapping[str, Any], out: Path) -> dict[str, Any]:
    """Write the run folder `out`, replacing an earlier one only on success. Gives its manifest."""
    with folders.replacing(out) as folder:
        execute(notebook, given, folder, notebook.stem)
    return folders.read_manifest(out)


def execute(
    notebook: Path, given: Mapping[str, Any], folder: Path, label: str, cwd: Path | None = None
) -> None:
    """Fill `folder`. This changes the process's environment, so run one at a time in each."""
    defaults = notebook_defaults(notebook)
    given = parameters.resolve(given, defaults)
    folder.mkdir(parents=True, exist_ok=True)
    began = time.monotonic()
    report(f"[{label}] started")
    executed = _papermill(notebook, given, folder, label, cwd)
    facts: dict[str, Any] = {
        "notebook": notebook.stem,
        "parameters": {name: _without_folders(v) for name, v in (defaults | given).items()},
        "seconds": round(time.monotonic() - began, 1),
        "python": platform.python_version(),
        "packages": {name: version(name) for name in _PACKAGES},
    }
    if (record := folder / RECORD).exists():
        facts |= json.loads(record.read_text("utf-8"))
        record.unlink()
    write_report(executed, facts, folder / "report.html")
    folders.write_manifest(folder, "run", facts)
    report(f"[{label}] done in {facts['seconds']:.0f} s")


def _papermill(
    notebook: Path, given: dict[str, Any], folder: Path, label: str, cwd: Path | None
) -> Any:
    # Chains run in threads of their own, and a threaded BLAS would only compete with them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ[FOLDER_VARIABLE] = str(folder)
    for name in ("DISCARDKIT_DATA", "DISCARDKIT_CACHE"):  # The kernel may work in another folder.
        if cwd and os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).resolve())
    try:
        executed = papermill.execute_notebook(
            nbformat.read(notebook, as_version=4),  # Given a path, papermill would format its {}.
            None,
            given,
            kernel_name="python3",
            cwd=cwd,
            progress_bar=False,
            stderr_file=_Relay(label),
            start_timeout=300,
            kernel_manager_class=_OwnKernel,
            extra_arguments=["--log-level=CRITICAL"],  # It may log its own shutdown as an error.
        )
    except papermill.PapermillExecutionError as error:
        if error.ename in _USER_ERRORS:
            raise _USER_ERRORS[error.ename](error.evalue) from None
        trace = re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(error.traceback))
        (folder / "error.txt").write_text(trace, "utf-8")
        raise RunError(
            f"{label} failed in cell {error.exec_count} of {notebook.name}, with {error.ename}: "
            f"{error.evalue}\nThe traceback is in its error.txt."
        ) from None
    except RuntimeError as error:
        raise RunError(f"{label} stopped: {error}. The computer may be out of memory.") from None
    finally:
        del os.environ[FOLDER_VARIABLE]
    executed.metadata.papermill.update(input_path=notebook.name, output_path="notebook.ipynb")
    for cell in executed.cells:
        if "outputs" in cell:  # Progress has been relayed, and warnings name local paths.
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    nbformat.write(executed, folder / "notebook.ipynb")
    return executed


def _without_folders(value: Any) -> Any:
    """An absolute path is cut to its last part: a manifest is shared, and paths name people."""
    is_absolute = isinstance(value, str) and PureWindowsPath(value).root
    return PureWindowsPath(value).name if is_absolute else value
