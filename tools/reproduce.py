"""Run the paper's chapters, and give a verdict on each statement: `python -m tools.reproduce`.

The checks are in the chapters. `show.check` logs the claim of each check that holds, and this
script reads that log. The words for how each statement is treated come from docs/claims.md.
"""

import os
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from multiprocessing.pool import ThreadPool
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError

from .execute import NOTEBOOKS, ROOT

CHAPTERS = [path for path in NOTEBOOKS if int(path.name[:2]) <= 10]
CLAIMS = ROOT / "docs" / "claims.md"
KERNELS = 2  # the number of chapters that run at once
NUMBERS = {
    "Example": "1 2 3 4",
    "Remark": "1 2 3",
    "Lemma": "1 2 3",
    "Theorem": "1 2 3 4 5",
    "Corollary": "1",
    "Figure": "1",
    "Table": "I II",
    "Appendix": "A B C D E",
}
STATEMENTS = [f"{kind} {number}" for kind in NUMBERS for number in NUMBERS[kind].split()]
NOTATION = "Table II"  # the paper's list of symbols, which claims nothing
# A statement's name, as it stands at the start of a claim or of a failed check's message.
NAME = re.compile(rf"({'|'.join(NUMBERS)}) (\d+|[A-Z]+)(?=$|[,:]| at )")

PASSED, NOTHING_TO_CHECK = "passed", "notation: nothing to check"
FAILED, UNFINISHED, NOT_CHECKED = "FAILED", "UNFINISHED", "NOT CHECKED"

LISTENER = """
def listen():
    import logging

    passes = logging.getLogger("dlsc.checks")
    passes.addHandler(logging.FileHandler({log!r}, encoding="utf-8"))
    passes.setLevel(logging.DEBUG)
    passes.propagate = False

listen()
del listen
"""


@dataclass
class Run:
    """What happened in one chapter."""

    path: Path
    seconds: float = 0
    passed: set[str] = field(default_factory=set)  # the statements with a check that held
    failed: set[str] = field(default_factory=set)  # the statements with a check that failed
    errors: list[str] = field(default_factory=list)
    code: str = ""

    @property
    def number(self) -> int:
        return int(self.path.name[:2])

    def concerns(self, statement: str) -> bool:
        """Whether the chapter checked the statement, or names it and stopped at an error."""
        if statement in self.passed | self.failed:
            return True
        kind, number = statement.split()
        named = re.search(rf"{kind} ({number}\b|\{{)", self.code)  # perhaps by an f-string
        return bool(self.errors and named)


def run_chapter(path: Path) -> Run:
    """Run the notebook in a kernel of its own, as far as its first error. Its file is only read."""
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    run = Run(path, code="\n".join(cell.source for cell in cells))
    for cell in cells:
        cell.outputs = []

    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "passes"
        log.touch()
        notebook.cells = [nbformat.v4.new_code_cell(LISTENER.format(log=str(log))), *cells]
        stop = _execute(notebook, path.parent)
        claims = log.read_text("utf-8").splitlines()
    run.seconds = time.monotonic() - start
    run.passed.update(name[0] for claim in claims if (name := NAME.match(claim)))

    # A cell that is meant to raise does not stop the chapter, but a check in it still counts.
    for output in (output for cell in cells for output in cell.outputs):
        if output.get("ename") == "AssertionError" and (name := NAME.match(output.evalue)):
            run.failed.add(name[0])
            run.errors.append(f"AssertionError: {output.evalue}")
    if stop and stop not in run.errors:
        run.errors.append(stop)
    return run


def _execute(notebook: nbformat.NotebookNode, folder: Path) -> str | None:
    """Run the notebook, and return the error that stopped it, or None if it ran to its end."""
    client = NotebookClient(
        notebook,
        timeout=600,
        extra_arguments=["--log-level=ERROR"],
        resources={"metadata": {"path": folder}},
    )
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    try:
        client.execute(env={"OPENBLAS_NUM_THREADS": "1", **os.environ, "PATH": path})
    except CellExecutionError as error:
        return f"{error.ename}: {error.evalue}"
    except (RuntimeError, TimeoutError) as error:  # the kernel died, or a cell never ended
        return f"{type(error).__name__}: {error}"
    return None


def run_all(chapters: Sequence[Path]) -> list[Run]:
    print(f"Running {len(chapters)} chapters, {KERNELS} at a time.", flush=True)
    runs = []
    with ThreadPool(KERNELS) as pool:  # whose threads, unlike an executor's, let Ctrl-C through
        for run in pool.imap_unordered(run_chapter, chapters):
            runs.append(run)
            count = f"[{len(runs):2}/{len(chapters)}]"
            ending = "  FAILED" if run.errors else ""
            print(f"{count} {run.path.name:36}{run.seconds:3.0f} s{ending}", flush=True)
    return sorted(runs, key=lambda run: run.path)


def verdict(statement: str, runs: Sequence[Run]) -> str:
    """The verdict on a statement, from the runs of the chapters that concern it."""
    if any(statement in run.failed for run in runs):
        return FAILED
    if any(run.errors for run in runs):
        return UNFINISHED
    if runs:
        return PASSED
    return NOTHING_TO_CHECK if statement == NOTATION else NOT_CHECKED


def treatment(statement: str) -> list[str]:
    """The words, such as "derived" or "measured", that the table of claims uses for a statement."""
    claims = CLAIMS.read_text(encoding="utf-8")
    vocabulary = re.findall(r"^\| \*\*(\w+)\*\* \|", claims, re.MULTILINE)
    (row,) = re.findall(rf"^\| {statement} \|(.*)", claims, re.MULTILINE)
    return [word for word in vocabulary if re.search(rf"\b{word}\b", row, re.IGNORECASE)]


def report(runs: Sequence[Run]) -> bool:
    """Print a line for each statement, and then what went wrong. Return whether all is well."""
    print(f"\n{'statement':13}{'verdict':13}{'chapters':25}how")
    verdicts = {}
    for statement in STATEMENTS:
        own = [run for run in runs if run.concerns(statement)]
        verdicts[statement] = verdict(statement, own)
        chapters = ", ".join(str(run.number) for run in own)
        how = ", ".join(treatment(statement)) if verdicts[statement] == PASSED else ""
        print(f"{statement:13}{verdicts[statement]:13}{chapters:23}  {how}".rstrip())

    faults = []
    for run in runs:
        faults += [f"{run.path.name}: {error}" for error in run.errors]
        for name in sorted(run.passed.difference(STATEMENTS)):
            faults.append(f"{run.path.name}: it checks {name}, which the paper does not have")
    counts = Counter(verdicts.values())
    if counts[UNFINISHED]:
        faults.append(f"{UNFINISHED}: a chapter that checks the statement ended in an error.")
    if counts[NOT_CHECKED]:
        faults.append(f"{NOT_CHECKED}: no check of that name ran.")

    total = len(STATEMENTS) - counts[NOTHING_TO_CHECK]
    print(f"\n{counts[PASSED]} of {total} statements passed, at the chapters' parameters.")
    print("docs/claims.md explains the last column. No program checks the proofs.")
    for fault in faults:
        print(fault)
    return not faults


def main(chapters: Sequence[Path] = CHAPTERS) -> int:
    return 0 if report(run_all(chapters)) else 1


if __name__ == "__main__":
    if sys.argv[1:]:
        sys.exit("usage: python -m tools.reproduce (it takes no arguments)")
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit("\nInterrupted: there are no verdicts.")
