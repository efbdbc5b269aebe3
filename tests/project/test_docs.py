"""Every link resolves, and the lists of pages, statements and public names are complete."""

import re

import nbformat
import pytest

import dlsc
from dlsc import show
from tools.book import LINK, slug
from tools.execute import NOTEBOOKS, ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *NOTEBOOKS]


def prose(path):
    """The Markdown of a page, without its fenced code."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        cells = nbformat.reads(text, 4).cells
        text = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    return re.sub(r"```.*?```", "", text, flags=re.DOTALL)


def anchors(path):
    """The headings' anchors, as JupyterLab makes them for a notebook and GitHub for a page."""
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    return [h.replace(" ", "-") if path.suffix == ".ipynb" else slug(h) for h in headings]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_resolve(path):
    for name, anchor in LINK.findall(re.sub(r"`.*?`", "", prose(path))):
        target = path.parent / name if name else path
        assert target.is_file(), name
        assert not anchor or anchor in anchors(target), name


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_link_to_a_function_leads_to_its_file(path):
    for name, file in re.findall(r"\[`(?:\w+\.)*(\w+)(?<!\.py)`\]\(([^)]+\.py)\)", prose(path)):
        source = (path.parent / file).read_text(encoding="utf-8")
        defined = re.search(rf"^ *(def |class )?{name}\b", source, re.MULTILINE)
        assert defined or file.endswith((f"/{name}.py", f"/{name}/__init__.py")), (name, file)


def test_the_readme_lists_every_page():
    linked = {ROOT / name for name, _ in LINK.findall(prose(PAGES[0]))}
    assert set(PAGES[1:]) <= linked


def test_every_numbered_statement_has_a_row():
    numbers = {"Theorem": "12345", "Lemma": "123", "Corollary": "1", "Remark": "123"}
    numbers |= {"Example": "1234", "Figure": "1", "Table": ["I", "II"], "Appendix": "ABCDE"}
    rows = re.findall(r"^\| (.+?) \|.*\.ipynb#", prose(ROOT / "docs/claims.md"), re.MULTILINE)
    assert {f"{kind} {n}" for kind in numbers for n in numbers[kind]} <= set(rows)


def test_the_reference_has_every_public_name():
    names = [*dlsc.__all__, *dlsc.bounds.__all__, *dlsc.baselines.__all__, *show.__all__]
    names += dlsc.paper.__all__
    names += [name for name in dir(dlsc.design([1], 1, 1)) if not name.startswith("_")]
    code = " ".join(re.findall(r"`(.*?)`", prose(ROOT / "docs/reference.md")))
    assert set(names) <= set(re.findall(r"\w+", code))
