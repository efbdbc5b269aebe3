"""`make reproduce`, on small notebooks."""

import re
from pathlib import Path

import nbformat
import pytest

from tools import reproduce
from tools.reproduce import STATEMENTS, Run

CLAIMS = [statement for statement in STATEMENTS if statement != "Table II"]


def chapter(path, *sources, raising=()):
    cells = [nbformat.v4.new_code_cell(code) for code in ["from dlsc import show", *sources]]
    for cell in cells:
        if cell.source in raising:
            cell.metadata.tags = ["raises-exception"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
    return path


def lines(capsys):
    """{statement: the rest of its line}, and all that was printed."""
    printed = capsys.readouterr().out
    rows = [re.split(r"\s{2,}", line) for line in printed.splitlines()]
    return {name: rest for name, *rest in rows if name in STATEMENTS}, printed


def test_every_statement_gets_the_verdict_of_the_checks_that_ran(tmp_path, capsys):
    fine = chapter(
        tmp_path / "00-fine.ipynb",
        "for K in range(3): show.check('Theorem 1', K, K, at=K)",
        "show.compare({'M': (2, 2), 'R': (4, 4)}, claim='Example 1')",
        "show.compare({'R': (4, 5)}, claim='Example 2', same_inputs=False)",
        "for name in 'Table I', 'Lemma 1', 'Lemma 2, rank', 'ours': show.check(name, 1, 1)",
        "if False: show.check('Example 3', 1, 1)",
    )
    wrong = chapter(
        tmp_path / "05-wrong.ipynb",
        swallowed := "show.check('Figure 1', 1, 0)",
        "show.check('Remark 1', 1, 1); show.check('Theorem 5', 1, 1)",
        "show.check('Theorem 5', 4, 2, at=(3, 6, 4, 2))",
        "show.check('Lemma 1', 1, 1)",
        raising=[swallowed],
    )
    dead = chapter(
        tmp_path / "10-dead.ipynb", "show.check('Remark 2', 1, 1)", "import os; os._exit(0)"
    )
    stored = wrong.read_bytes()

    assert reproduce.main([dead, wrong, fine]) == 1
    verdicts, printed = lines(capsys)
    assert verdicts == {statement: ["NOT CHECKED"] for statement in CLAIMS} | {
        "Theorem 1": ["passed", "0", "proved, checked, evaluated"],
        "Example 1": ["passed", "0", "derived"],
        "Table I": ["passed", "0", "derived"],
        "Lemma 2": ["passed", "0", "proved, checked, measured"],
        "Table II": ["notation: nothing to check"],
        "Theorem 5": ["FAILED", "5"],
        "Figure 1": ["FAILED", "5"],
        "Remark 1": ["UNFINISHED", "5"],
        "Lemma 1": ["UNFINISHED", "0, 5"],
        "Remark 2": ["UNFINISHED", "10"],
    }
    assert printed.count("Theorem 5 at (3, 6, 4, 2): expected 4, got 2") == 1
    assert "10-dead.ipynb: DeadKernelError" in printed and "[ 3/3]" in printed
    assert wrong.read_bytes() == stored


def test_all_is_well_when_every_statement_was_checked(tmp_path, capsys):
    every = chapter(tmp_path / "01-all.ipynb", f"for name in {CLAIMS}: show.check(name, 1, 1)")
    assert reproduce.main([every]) == 0
    verdicts, printed = lines(capsys)
    assert "23 of 23 statements passed" in printed and "No program checks the proofs" in printed
    assert [name for name in CLAIMS if len(verdicts[name]) < 3] == []  # each says how


@pytest.mark.parametrize(
    ("passes", "errors", "fault"),
    [
        (CLAIMS[1:], [], "no check of that name ran"),
        ([*CLAIMS, "Theorem 7"], [], "Theorem 7, which the paper does not have"),
        (CLAIMS, ["NameError: x"], "02-other.ipynb: NameError: x"),
    ],
)
def test_one_fault_is_enough_to_fail(passes, errors, fault, capsys):
    runs = [Run(Path("01-all.ipynb"), passed=set(passes))]
    runs.append(Run(Path("02-other.ipynb"), errors=errors))
    assert not reproduce.report(runs)
    assert fault in capsys.readouterr().out


def test_the_papers_chapters_are_those_that_run():
    assert [int(path.name[:2]) for path in reproduce.CHAPTERS] == list(range(11))
