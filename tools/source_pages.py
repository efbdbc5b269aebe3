"""A Sphinx extension that makes a page of each Python file, so that the book can link to code."""

import ast
import importlib
import inspect
import pkgutil
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.parsers import Parser


def lines(source: str) -> dict[str, int]:
    """The line number of each function and class. If two share a name, the outer one is taken."""
    found: dict[str, int] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            found.setdefault(node.name, node.lineno)
    return found


class Listing(Parser):
    """A parser that shows a Python file with an anchor for each line, outside the search index."""

    supported = ("listing",)

    def parse(self, inputstring: Any, document: nodes.document) -> None:
        env = document.settings.env
        env.metadata[env.docname].update(orphan=True, nosearch=True, lines=lines(inputstring))
        code = nodes.literal_block(inputstring, inputstring, language="python")
        code["highlight_args"] = {"linespans": "L"}
        document += nodes.section("", nodes.title(text=f"{env.docname}.py"), code, ids=["source"])


def linkcode_resolve(domain: str, info: dict[str, str]) -> str | None:
    """The address of the line that defines an object, relative to the pages in api/."""
    try:
        found = pkgutil.resolve_name(f"{info['module']}:{info['fullname']}")
        found = inspect.unwrap(getattr(found, "fget", None) or getattr(found, "func", found))
        _, line = inspect.getsourcelines(found)
    except (AttributeError, OSError, TypeError):  # a constant or a field has no source of its own
        return None
    module = importlib.import_module(found.__module__)
    page = module.__name__.replace(".", "/") + ("/__init__" if hasattr(module, "__path__") else "")
    return f"../{page}.html#L-{line}" if page.startswith("dlsc/") else None


def setup(app: Sphinx) -> None:
    app.add_source_suffix(".py", "listing")
    app.add_source_parser(Listing)
