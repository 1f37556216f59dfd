"""Render finished runs and the manual as a Jupyter Book. Nothing is executed here."""

import os
import posixpath
import re
import shutil
import subprocess
import sys
import tempfile
from html import escape
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from discardkit import __version__
from discardkit.datasets.registry import datasets
from discardkit.errors import RunError
from discardkit.publish import folders
from discardkit.publish.contents import Chapter, read_chapters
from discardkit.publish.layout import PAGE_LINK, Block, arrange, provenance
from discardkit.publish.report import chart_script
from discardkit.publish.sources import STATIC

SIMULATED_BANNER = (
    "Built without the public data: the results in this book come from simulated data and the "
    "papers' printed tables."
)


def render(root: Path, chapters: list[Chapter], data: str, folder: Path) -> None:
    """Add the HTML pages to `folder`, which holds the runs in runs/. A Sphinx warning fails."""
    pages = {chapter.name: chapter.pages_for(data) for chapter in chapters}
    built = {page.name for entries in pages.values() for page in entries}
    absent = {page.name for chapter in read_chapters(root) for page in chapter.pages} - built
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        shutil.copytree(
            root / "book", source, ignore=shutil.ignore_patterns("*.ipynb", "runs", ".*")
        )
        (source / "data-sources.md").write_text(_data_sources(), "utf-8")
        for path in source.rglob("*.md"):
            text = _unlinked(path.read_text("utf-8"), path.parent.relative_to(source), absent)
            path.write_text(text, "utf-8")
        for run in sorted(folder.glob("runs/*")):
            nbformat.write(_page(run, absent), source / f"{run.name}.ipynb")
        sections = {name: [page.name for page in entries[1:]] for name, entries in pages.items()}
        _write_yaml(source / "_toc.yml", _contents(root, sections, absent))
        _write_yaml(source / "_config.yml", _config(root, data))
        (source / "_static").mkdir(exist_ok=True)
        (source / "_static" / "charts.js").write_text(chart_script(), "utf-8")
        for name in ("page.css", "book.css"):
            shutil.copy(STATIC / name, source / "_static")
        _jupyter_book(source)
        shutil.copytree(source / "_build" / "html", folder, dirs_exist_ok=True)


def _jupyter_book(source: Path) -> None:
    program = "from jupyter_book.cli.main import main; main()"
    result = subprocess.run(
        [sys.executable, "-c", program, "build", ".", "--warningiserror", "--keep-going", "-q"],
        cwd=source,
        env=os.environ | {"PYTHONUTF8": "1", "NO_COLOR": "1"},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if result.returncode:
        warnings = [line for line in result.stderr.splitlines() if re.search("WARNING|ERROR", line)]
        detail = "\n".join(warnings) or result.stderr[-3000:]
        raise RunError(f"Jupyter Book found faults:\n{detail.replace(f'{source}{os.sep}', '')}")


def _write_yaml(path: Path, content: Any) -> None:
    path.write_text(yaml.safe_dump(content, sort_keys=False), "utf-8")


def _config(root: Path, data: str) -> dict[str, Any]:
    config = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    config["title"] += f" {__version__}"
    if data == "simulated":
        config.setdefault("html", {})["announcement"] = SIMULATED_BANNER
    return config


def _contents(root: Path, sections: dict[str, list[str]], absent: set[str]) -> dict[str, Any]:
    """_toc.yml without the chapters that were not built, and with each chapter's other pages."""
    toc = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    for part in toc["parts"]:
        part["chapters"] = [entry for entry in part["chapters"] if entry.get("file") not in absent]
        for entry in part["chapters"]:
            if names := sections.get(entry.get("file", "")):
                entry["sections"] = [{"file": name} for name in names]
    toc["parts"] = [part for part in toc["parts"] if part["chapters"]]
    return toc


def _unlinked(markdown: str, within: Path, absent: set[str]) -> str:
    """Links to pages that this build leaves out become plain text."""

    def replace(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join(within.as_posix(), link[2]))
        return link[1] if target in absent else link[0]

    return PAGE_LINK.sub(replace, markdown)


def _literal(text: str) -> str:
    """Markdown that shows `text` as it is."""
    text = text.replace("<", "‹").replace(">", "›")  # The theme prints a title unescaped.
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", " ".join(text.split()))


def _html_cell(html: str, source: str = "#", **metadata: Any) -> Any:
    """With no source given, only the HTML shows. MyST-NB drops a cell whose source is empty."""
    outputs = [new_output("display_data", {"text/html": html})] if html else []
    return new_code_cell(source, outputs=outputs, metadata=metadata or {"tags": ["remove-input"]})


def _is_folded(block: Block) -> bool:
    return bool({"parameters", "injected-parameters", "hide-input"}.intersection(block.tags))


def _page(run: Path, absent: set[str]) -> Any:
    """The run as a notebook for MyST-NB, with every output already in HTML."""
    executed, manifest = nbformat.read(run / "notebook.ipynb", 4), folders.read_manifest(run)
    layout = arrange(executed, manifest)
    cells = [new_markdown_cell(f"# {_literal(layout.title)}"), _html_cell(layout.top)]
    for block in layout.folded_together(_is_folded):
        if not block.is_code:
            cells.append(new_markdown_cell(_unlinked(block.source, Path(), absent)))
        elif _is_folded(block):
            what = "the parameters and set-up" if "parameters" in block.tags else "the code"
            prompts = {"code_prompt_show": f"Show {what}", "code_prompt_hide": f"Hide {what}"}
            cells.append(_html_cell(block.html, block.source, tags=["hide-input"], mystnb=prompts))
        else:
            cells.append(_html_cell(block.html, block.source, tags=block.tags))
    links = ", ".join(
        f'<a href="runs/{run.name}/{escape(name)}">{escape(name.removeprefix("results/"))}</a>'
        for name in [folders.MANIFEST, *manifest["outputs"]]
    )
    record = f"{provenance(manifest)}<p>This run's files: {links}.</p>"
    cells.append(_html_cell(f'<div class="dk-record mathjax_ignore">{record}</div>'))
    kept = {key: executed.metadata[key] for key in ("kernelspec", "language_info")}
    return new_notebook(cells=cells, metadata=kept)


def _data_sources() -> str:
    rows = [
        f"| {_literal(d.title)} | {_literal(d.credit)} | {_literal(d.licence)} | "
        f"[{_literal(d.repo)}](https://github.com/{d.repo}/tree/{d.commit}) |"
        for d in datasets().values()
    ]
    return "\n".join(
        [
            "# Data sources\n",
            "These data belong to those credited here. discardkit holds only their addresses and",
            "checksums, and each link leads to the commit that it reads.\n",
            "| Data | Credit | Licence of the repository | Repository |",
            "|---|---|---|---|",
            *rows,
        ]
    )
