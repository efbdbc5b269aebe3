"""A Sphinx extension that writes what the book's search reads: `_static/sections.js`.

Sphinx's own search drops the number from "Theorem 4", and shows no excerpts when the book is
opened from a disk. So the book uses `docs/site/search.js` instead.
"""

import json
import posixpath
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .plain_text import formula

CLAIMS = "docs/claims"  # each row's first link is the place of that statement
PARTS = nodes.section, addnodes.desc  # what a search can land on: a section or a docstring


def words(node: nodes.Node) -> str:
    """The text as it reads on the page, without displayed formulas and blocks of code."""
    if isinstance(node, nodes.math):
        return formula(node.astext())
    if isinstance(node, nodes.math_block):
        return " … "
    if isinstance(node, (nodes.raw, nodes.literal_block, nodes.doctest_block, *PARTS)):
        return " "
    if isinstance(node, nodes.Text):
        return node.astext()
    inside = "".join(words(child) for child in node.children)
    return inside if isinstance(node, nodes.Inline) else f"{inside} "


def own_code(part: nodes.Element) -> Iterator[str]:
    for child in part.children:
        if isinstance(child, nodes.literal_block | nodes.doctest_block):
            yield child.astext()
        elif isinstance(child, nodes.Element) and not isinstance(child, PARTS):
            yield from own_code(child)


def sections(doctree: nodes.document, docname: str, page: str) -> Iterator[dict[str, str]]:
    for part in doctree.findall(lambda node: isinstance(node, PARTS)):
        heading, *body = part.children
        is_section = isinstance(part, nodes.section)
        anchors = part["ids"] if is_section else heading["ids"]
        if anchors:
            yield {
                "url": f"{docname}.html#{anchors[0]}",
                "page": page,
                "title": words(heading).strip() if is_section else anchors[0],
                "text": " ".join("".join(map(words, body)).split()),
                "code": " ".join(own_code(part)),
            }


def statements(doctree: nodes.document) -> Iterator[tuple[str, str]]:
    """The name of each statement in the table of claims, with the address of its first link."""
    for row in doctree.findall(nodes.row):
        if link := row.next_node(nodes.reference):
            address = posixpath.join(posixpath.dirname(CLAIMS), link["refuri"])
            yield row[0].astext().lower(), posixpath.normpath(address)


def setup(app: Sphinx) -> None:
    index: dict[str, Any] = {"sections": [], "statements": {}}

    def collect(app: Sphinx, doctree: nodes.document, docname: str) -> None:
        if "nosearch" not in app.env.metadata[docname]:
            page = words(app.env.titles[docname]).strip()
            index["sections"] += sections(doctree, docname, page)
        if docname == CLAIMS:
            index["statements"] = dict(statements(doctree))

    def write(app: Sphinx, error: Exception | None) -> None:
        if error is None:
            script = f"const BOOK = {json.dumps(index)};"
            Path(app.outdir, "_static", "sections.js").write_text(script, encoding="utf-8")

    app.connect("doctree-resolved", collect)
    app.connect("build-finished", write)
