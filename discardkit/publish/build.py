"""Build the book: choose the data, run every page's notebook, and render what was run."""

import multiprocessing
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from pathlib import Path

from discardkit import machine
from discardkit.datasets.registry import fetch_all
from discardkit.errors import ChecksumError, DataError
from discardkit.progress import report
from discardkit.publish import folders, runs, site
from discardkit.publish.contents import Chapter, Entry, read_chapters
from discardkit.publish.sources import ROOT, find_notebook

MOST_JOBS = 4  # By default. Each job is a kernel of about 1 GB.


def build(
    out: Path,
    effort: str = "quick",
    data: str = "auto",
    only: str | None = None,
    jobs: int | None = None,
    root: Path = ROOT,
) -> None:
    """Write the book to `out`, replacing an earlier one only if every step succeeds."""
    chapters = read_chapters(root, only)
    with folders.replacing(out) as folder:
        data = _settle_data(data, chapters)
        _run_pages(chapters, data, effort, jobs or min(MOST_JOBS, machine.cores()), folder, root)
        report("Rendering the pages")
        site.render(root, chapters, data, folder)
        folders.write_manifest(folder, "book", {"effort": effort, "data": data})


def _settle_data(data: str, chapters: list[Chapter]) -> str:
    if data == "simulated":
        return data
    try:
        fetch_all(name for chapter in chapters for name in chapter.datasets)
    except DataError as error:
        if data == "real" or isinstance(error, ChecksumError):
            raise
        report(f"{error}\nWithout the public data, a smaller book is built on simulated data.")
        return "simulated"
    return "real"


def _run_pages(
    chapters: list[Chapter], data: str, effort: str, jobs: int, folder: Path, root: Path
) -> None:
    """A notebook that takes `runs` reads its chapter's other runs, so it waits for them."""
    waiting: dict[str, tuple[Entry, set[str]]] = {}
    for chapter in chapters:
        pages = [page for page in chapter.pages_for(data) if page.notebook]
        sources = {page.name for page in pages if not page.takes("runs", root)}
        waiting |= {p.name: (p, set() if p.name in sources else sources) for p in pages}
    total, done = len(waiting), set[str]()
    running: dict[Future[None], str] = {}
    with ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool:
        while waiting or running:
            ready = [page for page, needs in waiting.values() if needs <= done]
            for page in ready[: jobs - len(running)]:
                del waiting[page.name]
                running[pool.submit(_run_page, page, effort, folder, root)] = page.name
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                if future.exception() and len(running) > 1:
                    report(f"[{running[future]}] failed. Waiting for the runs under way to end.")
                future.result()
                done.add(running.pop(future))
                report(f"{len(done)} of {total} pages computed")


def _run_page(page: Entry, effort: str, folder: Path, root: Path) -> None:
    offered = {"effort": effort, "runs": "runs"}
    given = {name: value for name, value in offered.items() if page.takes(name, root)}
    notebook = find_notebook(page.notebook or page.name, root)
    runs.execute(notebook, given | page.parameters, folder / "runs" / page.name, page.name, folder)
