"""Run the notebooks and build the book: `python -m tools.book [--stored]`.

The sources are copied with the same relative paths as in the repository, so a link that works
on GitHub and in JupyterLab works in the book too. Any warning from Sphinx fails the build.
"""

import argparse
import base64
import re
import shutil
import sys
from pathlib import Path
from urllib.parse import unquote

import nbformat
from sphinx.cmd.build import build_main

from .execute import NOTEBOOKS, ROOT, executed

SOURCE, SITE = ROOT / "build" / "source", ROOT / "build" / "html"
LINK = re.compile(r"\]\((?!\w+:)([^()#\s]*)(?:#((?:[^()\s]|\([^()\s]*\))+))?\)")  # file, anchor
# The link holds the whole notebook. A link to a file on a disk would open as raw JSON instead.
HOW_TO_RUN = """<p class="how-to-run">This page cannot run code. To run the chapter and change its
inputs, type <code>make lab</code> in your copy of the project. Or <a download="{name}"
href="data:application/x-ipynb+json;base64,{content}">download the notebook</a>, and open it where
<a href="../docs/install.html">dlsc is installed</a>.</p>"""
PACKAGES = {"paper": "The paper's schemes", "beyond": "Our schemes"}


def slug(heading: str) -> str:
    """The anchor that GitHub and Sphinx give to a heading, from its text or its Jupyter anchor."""
    return re.sub(r"[^\w-]", "", unquote(heading).lower().replace(" ", "-"))


def copy(path: Path, source: Path) -> None:
    target = source / path.relative_to(ROOT)
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(path, target)


def add_page(path: Path, text: str, source: Path) -> None:
    """Write a page with Sphinx's anchors in its links, and copy the other files it links to."""

    def follow(link: re.Match[str]) -> str:
        target = (path.parent / link[1]).resolve()
        if target.is_file() and target.suffix not in (".md", ".ipynb"):
            copy(target, source)
        return f"]({link[1]}#{slug(link[2])})" if link[2] else link[0]

    page = source / path.relative_to(ROOT)
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(LINK.sub(follow, text), encoding="utf-8")


def label(cell: nbformat.NotebookNode) -> None:
    """Label a folded cell with its first comment, and give its figures their alternative text."""
    opening = re.match(r"# (.*)", cell.source)
    comment = opening[1] if opening else ""
    stored = [output.get("metadata", {}).get("image/png", {}) for output in cell.outputs]
    alt = " ".join([comment, *(figure.get("alt", "") for figure in stored)]).strip()
    bar = f"Code: {comment}"
    cell.metadata.mystnb = {"code_prompt_show": bar, "code_prompt_hide": bar, "image": {"alt": alt}}


def open_chapter(path: Path, notebook: nbformat.NotebookNode) -> None:
    """Put the chapter's number in its title, and a note on how to run it under the title."""
    content = base64.b64encode(path.read_bytes()).decode()
    note = HOW_TO_RUN.format(name=path.name, content=content)
    title, rest = notebook.cells[0].source.removeprefix("# ").split("\n", 1)
    notebook.cells[0].source = f"# {int(path.name[:2])}. {title}\n\n{note}\n{rest}"


def package_page(package: str, title: str) -> str:
    """A page in reStructuredText that shows the docstrings of each internal file of a package."""
    parts = [f"{title}\n{'=' * len(title)}", f".. automodule:: dlsc.{package}\n   :no-index:"]
    members = ":members:\n   :exclude-members: NotDecodable"  # it is on the public page
    for path in sorted((ROOT / "dlsc" / package).glob("[!_]*.py")):
        module = f"dlsc.{package}.{path.stem}"
        if path.stem != "public":
            parts += [f"{module}\n{'-' * len(module)}", f".. automodule:: {module}\n   {members}"]
    return "\n\n".join(parts) + "\n"


def gather(source: Path, stored: bool) -> None:
    (source / "api").mkdir(parents=True)
    shutil.copyfile(ROOT / "docs" / "contents.myst", source / "index.md")
    shutil.copyfile(ROOT / "docs" / "api.rst", source / "api" / "public.rst")
    for path in (ROOT / "dlsc").rglob("*.py"):
        copy(path, source)
    for package, title in PACKAGES.items():
        page = source / "api" / f"{package}.rst"
        page.write_text(package_page(package, title), encoding="utf-8")
    for path in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        add_page(path, path.read_text(encoding="utf-8"), source)
    as_stored = ((path, nbformat.read(path, as_version=4)) for path in NOTEBOOKS)
    for path, notebook in as_stored if stored else executed(NOTEBOOKS):
        open_chapter(path, notebook)
        for cell in notebook.cells:
            if cell.cell_type == "code":
                label(cell)
        add_page(path, nbformat.writes(notebook), source)


def build(source: Path, site: Path) -> int:
    options = ["--quiet", "--fail-on-warning", "--conf-dir", ROOT / "docs"]
    options += ["--doctree-dir", source / ".doctrees"]
    return build_main([*map(str, [*options, source, site])])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.book", description="Build the book.")
    parser.add_argument("--stored", action="store_true", help="show the notebooks' stored outputs")
    stored = parser.parse_args().stored
    shutil.rmtree(SOURCE, ignore_errors=True)
    gather(SOURCE, stored)
    print("Building the book.", flush=True)
    shutil.rmtree(SITE, ignore_errors=True)
    if build(SOURCE, SITE):
        sys.exit("The book failed to build: see above.")
    print(f"Open {(SITE / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
