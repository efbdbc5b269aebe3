"""A chapter makes sense to a reader who skips its folded cells, or who lands on its example."""

import ast
import re

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager
from project.test_chapters import cells, global_names

from tools.execute import NOTEBOOKS, is_folded

WITH_AN_EXAMPLE = NOTEBOOKS[:7]
# A folded cell may define the field and the paper's printed values for the visible ones.
TAKEN_AS_KNOWN = re.compile(r"GF|printed(_\w+)?")
every_chapter = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def imported_names(source):
    tree = ast.parse(TransformerManager().transform_cell(source))
    aliases = [node for node in ast.walk(tree) if isinstance(node, ast.alias)]
    return {(alias.asname or alias.name).split(".")[0] for alias in aliases}


@every_chapter
def test_a_visible_cell_uses_no_name_from_a_folded_one(path):
    hidden, borrowed = set(), set()
    for cell in cells(nbformat.read(path, 4), "code"):
        bound, used = global_names(cell.source)
        if is_folded(cell):
            hidden |= bound - imported_names(cell.source)
        else:
            hidden -= bound
            borrowed |= used & hidden
    assert sorted(name for name in borrowed if not TAKEN_AS_KNOWN.fullmatch(name)) == []


@pytest.mark.parametrize("path", WITH_AN_EXAMPLE, ids=lambda path: path.stem)
def test_no_code_stands_above_the_input_of_the_opening_example(path):
    """A reader who runs from that input on, in a new kernel, then misses no definition."""
    chapter = nbformat.read(path, 4)
    first = cells(chapter, "code")[0]
    above = chapter.cells[chapter.cells.index(first) - 1]
    assert re.search(r"^## (Figure|Example|Remark|Section) ", above.source, re.MULTILINE)
    assert not is_folded(first)
