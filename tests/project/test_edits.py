"""A reader changes an input of a chapter, and runs on. The edits are the tables in `edits/`.

    [[edit]]
    chapter = "01"
    inputs = { "N, Nr" = "3, 4" }
    refused = "Nr must be at most 3"

`inputs` maps the left side of an assignment in a visible cell to its new right side. An edit has
one of two outcomes. Either it is `refused` with those words, or it runs to the end and `shows` a
list of texts among the outputs. No long residue may be among them, unless `long_numbers = true`.
The solutions of the exercises count as the chapter's last cells, and must still pass.

To be quick, this runs only the cells that an edit reaches and those that they need, in this
process, and builds their figures without rendering them.
"""

import ast
import re
import tomllib
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import pytest
from project.test_chapters import global_names

from tools.execute import NOTEBOOKS, ROOT, is_folded
from tools.nbval_plugin import solutions

TABLES = sorted(Path(__file__).with_name("edits").glob("*.toml"))
EDITS = [edit for table in TABLES for edit in tomllib.loads(table.read_text("utf-8"))["edit"]]
KEYS = {"chapter", "inputs", "refused", "shows", "long_numbers"}
LONG_NUMBER = re.compile(r"(?<![\d.])\d{7,}")
CELL = "<cell>"


def code_cells(notebook):
    """The chapter's code cells, except the one that sets up Matplotlib for a kernel."""
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return [cell for cell in code if "%matplotlib" not in cell.source]


def retype(cells, left, right):
    """Give the one visible assignment to `left` a new right side. Returns its cell's position."""
    found = []
    for i, cell in enumerate(cells):
        tree = ast.parse(cell.source)
        for statement in tree.body:
            if not is_folded(cell) and isinstance(statement, ast.Assign):
                if ast.unparse(statement.targets[0]).strip("()") == left:
                    statement.value = ast.parse(right, mode="eval").body
                    cell.source = ast.unparse(tree)
                    found.append(i)
    assert len(found) == 1, f"`{left} = …` stands {len(found)} times in the visible cells"
    return found[0]


def reached(cells, edited):
    """The edited cells, those that depend on them, and those that any of these need, in order."""
    needs, binder = [], {}
    for i, cell in enumerate(cells):
        bound, used = global_names(cell.source)
        needs.append({binder[name] for name in used - bound if name in binder})
        binder |= dict.fromkeys(bound, i)
    chosen = set(edited)
    for i in range(len(cells)):
        if needs[i] & chosen:
            chosen.add(i)
    for i in reversed(range(len(cells))):
        if i in chosen:
            chosen |= needs[i]
    return [cells[i] for i in sorted(chosen)]


def run(cells):
    """Run the cells as a kernel would, and print the value of each cell's last expression."""
    names = {}
    for cell in cells:
        tree = ast.parse(cell.source)
        last = tree.body.pop().value if isinstance(tree.body[-1], ast.Expr) else None
        try:
            exec(compile(tree, CELL, "exec"), names)
            if last is not None:
                print(repr(eval(compile(ast.Expression(last), CELL, "eval"), names)))
        except ValueError as error:
            if "raises-exception" not in cell.metadata.get("tags", []):
                raise
            print(error)
        finally:
            plt.close("all")


def title(edit):
    changes = "; ".join(f"{left} = {right}" for left, right in edit["inputs"].items())
    return f"{edit['chapter']}: {' '.join(changes.split())[:70]}"


@pytest.mark.parametrize("edit", EDITS, ids=title)
def test_a_reader_changes_an_input(edit, capsys, monkeypatch):
    assert set(edit) <= KEYS
    assert bool(edit.get("refused")) != bool(edit.get("shows")), "give one outcome"
    plt.switch_backend("Agg")
    monkeypatch.setattr(plt, "show", lambda: None)
    (path,) = [path for path in NOTEBOOKS if path.name.startswith(edit["chapter"])]
    notebook = nbformat.read(path, 4)
    cells = code_cells(notebook)
    edited = [retype(cells, left, right) for left, right in edit["inputs"].items()]
    cells += [nbformat.v4.new_code_cell(source) for source in solutions(notebook)]

    if "refused" in edit:
        with pytest.raises((ValueError, TypeError), match=re.escape(edit["refused"])) as refusal:
            run(reached(cells, edited))
        raised_in = str(refusal.traceback[-1].path)
        assert raised_in.endswith(CELL) or Path(raised_in).is_relative_to(ROOT / "dlsc")
        return

    run(reached(cells, edited))
    page = capsys.readouterr().out
    assert isinstance(edit["shows"], list)
    assert [text for text in edit["shows"] if text not in page] == [], page
    assert not re.search(r"All [01] sets", page)
    if not edit.get("long_numbers"):
        assert LONG_NUMBER.findall(page) == [], page
