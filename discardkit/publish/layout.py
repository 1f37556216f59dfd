"""An executed notebook arranged as a page. The report and the book both start from this."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

from discardkit.datasets.registry import Dataset, datasets
from discardkit.publish import markup
from discardkit.publish.protocol import CHART, KEY, Role

# A Markdown link to another of the book's pages: its text, then its target without the suffix.
PAGE_LINK = re.compile(r"\[([^\[\]]*)\]\((?!\w+:)([^)#\s]+)\.(?:md|ipynb)(?:#[\w-]+)?\)")

_TOP = (Role.LABEL, Role.WARNING, Role.FINDING)


@dataclass
class Block:
    """A cell: Markdown, or code with its outputs as HTML."""

    source: str
    is_code: bool = False
    tags: list[str] = field(default_factory=list)
    html: str = ""


@dataclass
class Layout:
    title: str
    top: str  # HTML: labels, warnings and findings.
    blocks: list[Block]

    def folded_together(self, is_folded: Callable[[Block], bool]) -> list[Block]:
        """The blocks, with each run of folded code that shows nothing in between as one block."""
        joined: list[Block] = []
        for block in self.blocks:
            last = joined[-1] if joined else Block("")
            if (
                last.is_code
                and block.is_code
                and not last.html
                and is_folded(last)
                and is_folded(block)
            ):
                block = Block(
                    f"{joined.pop().source}\n\n{block.source}",
                    True,
                    last.tags + block.tags,
                    block.html,
                )
            joined.append(block)
        return joined


def arrange(notebook: Any, facts: Mapping[str, Any]) -> Layout:
    blocks: list[Block] = []
    top: dict[Role, list[str]] = {role: [] for role in _TOP}
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            blocks.append(Block(cell.source))
        elif cell.cell_type == "code":
            body: list[str] = []
            for role, html in _outputs(cell.outputs):
                top.get(role, body).append(html)
            blocks.append(Block(cell.source, True, cell.metadata.get("tags", []), "".join(body)))
    title = facts["notebook"]
    if blocks and not blocks[0].is_code and blocks[0].source.startswith("# "):
        title, _, blocks[0].source = blocks[0].source[2:].partition("\n")
    return Layout(facts.get("title", title), "".join(map("".join, top.values())), blocks)


def _outputs(outputs: list[Any]) -> Iterator[tuple[Role, str]]:
    charts = []
    for output in outputs:
        data = output.get("data", {})
        role = Role(output.get("metadata", {}).get(KEY, Role.BODY.value))
        if CHART in data:
            charts.append(_chart(data[CHART]))
        elif role is Role.CAPTION:
            kind = "dk-panels" if len(charts) > 1 else "dk-single"
            drawn, charts = f'<div class="{kind}">{"".join(charts)}</div>', []
            yield role, f'<figure class="dk-figure">{drawn}{data["text/html"]}</figure>'
        elif "text/html" in data:
            yield role, data["text/html"]
        elif "image/png" in data:
            yield role, f'<img alt="A plot" src="data:image/png;base64,{data["image/png"]}">'
        elif text := output.get("text") or data.get("text/plain"):
            yield role, f"<pre>{escape(text)}</pre>"


def _chart(spec: Mapping[str, Any]) -> str:
    text = json.dumps(spec, separators=(",", ":")).replace("<", "\\u003c")
    return (
        f'<div class="dk-chart" role="group" aria-label="{escape(spec.get("description", ""))}">'
        f'<script type="application/json">{text}</script></div>'
    )


def provenance(facts: Mapping[str, Any]) -> str:
    """HTML that says how the page was made, and credits the public data that it read."""
    settings = ", ".join(f"{k} = {v}" for k, v in facts["parameters"].items() if v is not None)
    lines = [
        f"Computed by the {facts['notebook']} notebook in {facts['seconds']:.0f} s: {settings}."
    ]
    unknown = {entry["sha256"]: entry["name"] for entry in facts.get("inputs", [])}

    def held(source: Dataset) -> set[str]:
        return unknown.keys() & {file.sha256 for file in source.files}

    # Data sets may share files, so the one that accounts for most is credited first.
    while digests := held(source := max(datasets().values(), key=lambda d: len(held(d)))):
        lines.append(f"Data: {source.title}. {source.credit} (licence: {source.licence}).")
        unknown = {digest: name for digest, name in unknown.items() if digest not in digests}
    lines += [f"Read {name} (SHA-256 {digest[:12]}…)." for digest, name in unknown.items()]
    return markup.bullets(lines)
