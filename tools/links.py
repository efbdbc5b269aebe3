"""A Sphinx extension that adds three kinds of link to the book.

A link to a function's file opens at the function's line, a call in the reference leads to its
docstring, and a figure opens at full size. Such links in the sources would not work on GitHub.
"""

import inspect
import pkgutil
import posixpath
import re

from docutils import nodes
from sphinx.application import Sphinx

REFERENCE = "docs/reference", "docs/decoding", "docs/displays"
DOCSTRINGS = "api/public"


def link_to_lines(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for link in doctree.findall(nodes.reference):
        code = link.next_node(nodes.literal)
        if code and link.get("refuri", "").endswith(".html"):
            page = posixpath.normpath(posixpath.join(posixpath.dirname(docname), link["refuri"]))
            lines = app.env.metadata.get(page.removesuffix(".html"), {}).get("lines", {})
            name = code.astext().split("(")[0].split(".")[-1]
            if name in lines:
                link["refuri"] += f"#L-{lines[name]}"


def meant(call: str, documented: list[str]) -> str | None:
    """The full name of the documented function that a call such as "encode(n, …)" refers to.

    If several functions have that name, the first parameter decides, and then `Scheme` wins.
    """
    found = re.match(r"([\w.]+)\(\**(\w*)", call)
    if not found:
        return None
    names = [name for name in documented if f".{name}".endswith(f".{found[1]}")]
    if len(names) > 1:
        fitting = [name for name in names if first_parameter(name) == found[2]]
        names = fitting or [name for name in names if name.startswith("dlsc.Scheme.")]
    return min(names, key=len, default=None)


def first_parameter(name: str) -> str:
    parameters = inspect.signature(pkgutil.resolve_name(name)).parameters
    return next((parameter for parameter in parameters if parameter != "self"), "")


def link_to_docstrings(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    if docname not in REFERENCE:
        return
    documented = [
        name
        for name, entry in app.env.domains.python_domain.objects.items()
        if entry.docname == DOCSTRINGS and not entry.aliased
        if entry.objtype in ("function", "method", "class")
    ]
    page = app.builder.get_relative_uri(docname, DOCSTRINGS)
    for code in list(doctree.findall(nodes.literal)):
        name = meant(code.astext(), documented)
        if name and not isinstance(code.parent, nodes.reference | nodes.inline):
            link = nodes.reference("", "", code.deepcopy(), internal=True, refuri=f"{page}#{name}")
            code.replace_self(link)


def link_to_full_size(app: Sphinx, doctree: nodes.document, docname: str) -> None:
    for image in doctree.findall(nodes.image):
        image["scale"] = 100  # Sphinx links each scaled image to its file


def setup(app: Sphinx) -> None:
    for add_links in link_to_lines, link_to_docstrings, link_to_full_size:
        app.connect("doctree-resolved", add_links)
