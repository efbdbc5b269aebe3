"""Run every notebook and write it, the README and the docs as HTML that needs no network."""

import os
import re
import shutil
from pathlib import Path

import jupyter_server_mathjax
import nbformat
from nbconvert import HTMLExporter

from .execute import NOTEBOOKS, ROOT, executed

SITE = ROOT / "build" / "html"
LINK = re.compile(r'href="(?!\w+:)([^"#]+\.(?:ipynb|md))(#[^"]*)?"')


def page_of(source: Path) -> Path:
    name = source.relative_to(ROOT).with_suffix(".html")
    return SITE / ("index.html" if name == Path("README.html") else name)


def write(source: Path, notebook: nbformat.NotebookNode) -> None:
    page = page_of(source)

    def relative(target: Path) -> str:
        return Path(os.path.relpath(target, page.parent)).as_posix()

    def link(match: re.Match[str]) -> str:
        return f'href="{relative(page_of((source.parent / match[1]).resolve()))}{match[2] or ""}"'

    notebook.metadata.title = notebook.cells[0].source.splitlines()[0].lstrip("# ")
    exporter = HTMLExporter(
        template_file="page.html.j2",
        extra_template_paths=[str(Path(__file__).parent)],
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    exporter.log.setLevel("ERROR")
    html, _ = exporter.from_notebook_node(notebook, {"site": relative(SITE)})
    page.parent.mkdir(parents=True, exist_ok=True)
    page.write_text(LINK.sub(link, html), encoding="utf-8")


def main() -> None:
    shutil.rmtree(SITE, ignore_errors=True)
    shutil.copytree(Path(jupyter_server_mathjax.__file__).parent / "static", SITE / "mathjax")
    shutil.copytree(ROOT / "docs", SITE / "docs", ignore=shutil.ignore_patterns("*.md"))
    for source in ROOT / "README.md", *(ROOT / "docs").glob("*.md"):
        cell = nbformat.v4.new_markdown_cell(source.read_text(encoding="utf-8"))
        write(source, nbformat.v4.new_notebook(cells=[cell]))
    for source, notebook in executed(NOTEBOOKS):
        write(source, notebook)
    print(f"\nThe pages are in {SITE.relative_to(ROOT)}. Open {(SITE / 'index.html').as_uri()}")


if __name__ == "__main__":
    main()
