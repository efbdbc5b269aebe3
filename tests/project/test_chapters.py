"""The stored notebooks have the book's structure, and none of the faults that nbval misses."""

import ast
import os
import re
import shutil
import subprocess
import symtable
import sys
from collections import Counter
from itertools import pairwise

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.execute import NOTEBOOKS, PICTURE, ROOT, is_folded, readme_picture
from tools.nbval_plugin import solutions

LONGEST_CELL, LONGEST_LINE = 20, 80
CHECK = re.compile(r"\bassert |\bcheck\(|\bcompare\(")


@pytest.fixture(params=NOTEBOOKS, ids=lambda path: path.stem)
def chapter(request):
    return nbformat.read(request.param, 4)


def cells(chapter, kind):
    return [cell for cell in chapter.cells if cell.cell_type == kind]


def prose(chapter):
    text = "\n".join(cell.source for cell in cells(chapter, "markdown"))
    return re.sub(r"```.*?```|`.*?`", "", text, flags=re.DOTALL)


def test_it_has_one_title_and_the_closing_sections(chapter):
    headings = re.findall(r"^##? .*", prose(chapter), re.MULTILINE)
    assert [heading for heading in headings if heading.startswith("# ")] == headings[:1]
    assert headings[-3:] == ["## Summary", "## Exercises", "## References"]


def test_each_exercise_has_a_folded_solution_that_asserts(chapter):
    exercises = [pair for pair in pairwise(chapter.cells) if "**Exercise " in pair[0].source]
    assert len(exercises) == len(solutions(chapter)) >= 2
    for number, (question, solution) in enumerate(exercises, 1):
        assert f"**Exercise {number}." in question.source
        assert "<details>" not in question.source
        assert solution.metadata.tags == ["solution"]
        assert solution.source.startswith("<details>\n<summary>Solution</summary>\n\n")
        assert CHECK.search(solutions(chapter)[number - 1]), f"solution {number}"


def test_it_draws_and_asserts(chapter):
    code = cells(chapter, "code")
    assert any("image/png" in output.get("data", {}) for cell in code for output in cell.outputs)
    assert any(CHECK.search(cell.source) for cell in code)


def test_each_assertion_has_a_message(chapter):
    sources = [cell.source for cell in cells(chapter, "code")] + solutions(chapter)
    for source in sources:
        tree = ast.parse(TransformerManager().transform_cell(source))
        bare = [node for node in ast.walk(tree) if isinstance(node, ast.Assert) and not node.msg]
        assert [ast.unparse(node) for node in bare] == []


def test_the_steps_are_derived_once():
    steps = re.compile(r"^def (cyclic|pad|mixtures)\(", re.MULTILINE)
    derived = []
    for path in NOTEBOOKS:
        code = "\n".join(cell.source for cell in cells(nbformat.read(path, 4), "code"))
        derived += [(path.name[:2], step) for step in steps.findall(code)]
    assert sorted(derived) == [("00", "cyclic"), ("01", "mixtures"), ("01", "pad")]


def test_its_cells_are_short(chapter):
    sources = [cell.source for cell in cells(chapter, "code")]
    assert [source for source in sources if len(source.splitlines()) > LONGEST_CELL] == []


def test_its_solutions_fit_a_laptop(chapter):
    """ruff holds the cells to the same width."""
    lines = "\n".join(solutions(chapter)).splitlines()
    assert [line for line in lines if len(line) > LONGEST_LINE] == []


def test_what_the_book_folds_jupyterlab_folds(chapter):
    for cell in cells(chapter, "code"):
        hidden = cell.metadata.get("jupyter", {}).get("source_hidden", False)
        assert hidden == is_folded(cell), "make refresh"
        if hidden:  # JupyterLab still shows the first line
            assert cell.source.startswith("# "), f"say what this cell does: {cell.source}"


def test_it_sets_up_matplotlib_as_the_others_do(chapter):
    model = cells(nbformat.read(NOTEBOOKS[0], 4), "code")[1]
    first = next(cell for cell in cells(chapter, "code") if "import " in cell.source)
    assert "%matplotlib inline" in first.source
    assert (first.source, first.metadata) == (model.source, model.metadata)


def test_a_quoted_formula_stays_on_one_line(chapter):
    """Over several lines, JupyterLab typesets the quotation's `>` signs as part of the formula."""
    for formula in re.findall(r"\$\$.*?\$\$|\$.*?\$", prose(chapter), re.DOTALL):
        assert not re.search(r"\n *>", formula), formula


def global_names(source):
    """The global names that a cell binds, and the global names that it uses."""
    table = symtable.symtable(TransformerManager().transform_cell(source), "cell", "exec")
    bound = {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
    used, scopes = set(), [table]
    for scope in scopes:
        used |= {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
        scopes += scope.get_children()
    return bound, used


def test_a_name_that_passes_between_cells_has_one_meaning(chapter):
    """Otherwise a cell's result depends on the order in which the others were run."""
    names = [global_names(cell.source) for cell in cells(chapter, "code")]
    bindings = Counter(name for bound, _ in names for name in bound)
    borrowed = {name for bound, used in names for name in used - bound}
    assert sorted(name for name in borrowed if bindings[name] > 1) == []


def test_its_prose_is_markdown_that_every_viewer_reads(chapter):
    text = re.sub(r"\$\$.*?\$\$|\$.*?\$", "", prose(chapter), flags=re.DOTALL)
    assert set(re.findall(r"</?([a-z]+)\b[^<>]*>", text)) <= {"details", "summary", "br"}
    assert not any(re.search(r"^(```|:::)\{", c.source, re.M) for c in cells(chapter, "markdown"))


def test_it_was_run_from_top_to_bottom(chapter):
    nbformat.validate(chapter)
    counts = [cell.execution_count for cell in cells(chapter, "code")]
    assert counts == list(range(1, len(counts) + 1)), "make refresh"


def test_a_cell_raises_or_warns_just_when_it_is_tagged_so(chapter):
    for cell in cells(chapter, "code"):
        tags = cell.metadata.get("tags", [])
        raised = any(output.output_type == "error" for output in cell.outputs)
        warned = any(output.get("name") == "stderr" for output in cell.outputs)
        assert (raised, warned) == ("raises-exception" in tags, "warns" in tags), cell.source


def test_nothing_escapes_nbval_or_belongs_to_one_machine(chapter):
    text = nbformat.writes(chapter)
    assert re.findall(r"NBVAL_\w+|nbval-\w+|widget-view", text) == []
    text = re.sub(r'"image/\w+": ".*"', "", text)
    assert re.findall(r"site-packages|ipykernel_\d+|(?<![\w.])/(?:tmp|home|Users)/", text) == []
    assert f"{ROOT}/dlsc" not in text


def test_the_readme_shows_the_picture_of_the_first_chapter():
    assert readme_picture(nbformat.read(NOTEBOOKS[0], 4)) == PICTURE.read_bytes(), "make refresh"


def nbval(path, *options, **where):
    command = [sys.executable, "-m", "pytest", "-v", "--color=no", "-p", "no:cacheprovider"]
    command += [*options, "--nbval", "--nbval-current-env", path]
    return subprocess.run(command, capture_output=True, text=True, **where)


def test_a_chapter_runs_alone_with_any_backend_and_no_home(tmp_path):
    path = shutil.copy(ROOT / "notebooks" / "13-beyond-cyclic.ipynb", tmp_path)  # it reads a table
    (tmp_path / "file").touch()
    settings = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    settings |= {"MPLBACKEND": "Agg", "HOME": str(tmp_path / "file" / "home")}
    done = nbval(path, cwd=tmp_path, env=settings)
    assert done.returncode == 0, done.stdout


def test_nbval_notices_a_changed_formula_a_lost_name_and_a_wrong_solution(tmp_path):
    def formula(count, source, stored):
        data = {"text/markdown": stored, "text/plain": "<IPython.core.display.Markdown object>"}
        output = new_output("execute_result", data, execution_count=count)
        return new_code_cell(source, execution_count=count, outputs=[output])

    code = [
        formula(1, 'from IPython.display import Markdown\nk = 1\nMarkdown(f"$W_{k}$")', "$W_1$"),
        formula(2, 'Markdown(f"$W_{k}$")', "$W_1$"),
        formula(3, 'k = 3\nMarkdown(f"$W_{k}$")', "$W_2$"),
    ]
    exercises = [
        new_markdown_cell(f"```python\nassert k == {k}\n```", metadata={"tags": ["solution"]})
        for k in (1, 2)
    ]
    nbformat.write(new_notebook(cells=code + exercises), tmp_path / "one.ipynb")
    printed = nbval(tmp_path / "one.ipynb", "-p", "tools.nbval_plugin", cwd=ROOT).stdout
    passed = re.findall(r"::(Cell \d(?: again)?|Solution \d) PASSED", printed)
    failed = re.findall(r"::(Cell \d(?: again)?|Solution \d) FAILED", printed)
    assert passed == ["Cell 0", "Cell 1", "Cell 0 again", "Solution 1"], printed
    assert failed == ["Cell 2", "Cell 2 again", "Cell 1 again", "Solution 2"], printed
