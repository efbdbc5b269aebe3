"""The notebooks as stored, the links, and the files that must agree with each other."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

import dlsc
from dlsc import show

ROOT = Path(__file__).parent.parent
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *NOTEBOOKS]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    cells = nbformat.read(path, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_was_run_from_top_to_bottom(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1)), "make refresh"
    outputs = [output for cell in code for output in cell.outputs]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(o.output_type == "error" or o.get("name") == "stderr" for o in outputs)
    text = path.read_text(encoding="utf-8")
    assert "assert " in text and "## Try it" in text and path.name in prose(PAGES[0])
    assert (
        not re.search(r"NBVAL_|nbval-|widget-view|site-packages", text)
        and f"{ROOT}/dlsc" not in text
    )


def test_nbval_notices_a_changed_formula(tmp_path):
    source = 'from IPython.display import Markdown\nMarkdown("$X = W_1$")'
    codes = []
    for stored in "$X = W_1$", "$X = W_2$":
        data = {"text/markdown": stored, "text/plain": "<IPython.core.display.Markdown object>"}
        output = nbformat.v4.new_output("execute_result", data, execution_count=1)
        cell = nbformat.v4.new_code_cell(source, execution_count=1, outputs=[output])
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "one.ipynb")
        command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "one.ipynb"]
        codes.append(subprocess.run(command, cwd=tmp_path, capture_output=True).returncode)
    assert codes == [0, 1]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_resolve(path):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]+)#?([^)]*)\)", prose(path)):
        target = path.parent / name
        assert target.is_file(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [heading.replace(" ", "-") for heading in headings], name


def test_every_numbered_statement_has_a_row():
    numbers = {"Theorem": "12345", "Lemma": "123", "Corollary": "1", "Remark": "123"}
    numbers |= {"Example": "1234", "Figure": "1", "Table": ["I", "II"], "Appendix": "ABCDE"}
    rows = re.findall(r"^\| (.+?) \|.*\.ipynb#", prose(ROOT / "docs/claims.md"), re.MULTILINE)
    assert {f"{kind} {n}" for kind in numbers for n in numbers[kind]} <= set(rows)


def test_the_reference_has_every_public_name():
    names = [*dlsc.__all__, *dlsc.bounds.__all__, *dlsc.baselines.__all__, *show.__all__]
    names += [name for name in dir(dlsc.design([1], 1, 1)) if not name.startswith("_")]
    code = " ".join(re.findall(r"`(.*?)`", prose(ROOT / "docs/reference.md")))
    assert set(names) <= set(re.findall(r"\w+", code))


def test_environment_yml_takes_everything_from_pyproject():
    python, pip, installs = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    version = re.fullmatch(r"python=(3\.\d+)", python)[1]  # Binder ignores a range
    assert version in SpecifierSet(PROJECT["requires-python"]) and pip == "pip"
    users_extras = sorted(set(PROJECT["optional-dependencies"]) - {"dev", "external"})
    assert installs == {"pip": [f"-e .[{','.join(users_extras)}]"]}


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    for group in PROJECT["dependencies"], *PROJECT["optional-dependencies"].values():
        for wanted in map(Requirement, group):
            versions = [str(pin.specifier)[2:] for pin in pins if pin.name == wanted.name]
            assert versions and all(v in wanted.specifier for v in versions), wanted
