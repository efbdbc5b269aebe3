"""A pytest plugin: after a chapter's cells, nbval runs each once more, and then the solutions.

The second run goes from the last cell to the first, so that every cell runs with the variables
that the cells below it have set. That happens when a reader scrolls up after "run all".
"""

import copy
import re
from collections import defaultdict
from collections.abc import Generator

import nbformat
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile


def solutions(notebook: nbformat.NotebookNode) -> list[str]:
    """The Python code in each cell that is tagged `solution`, in order."""
    tagged = [cell.source for cell in notebook.cells if "solution" in cell.metadata.get("tags", [])]
    return ["\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)) for text in tagged]


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(
    collector: pytest.Collector,
) -> Generator[None, pytest.CollectReport, pytest.CollectReport]:
    report = yield
    if isinstance(collector, IPyNbFile) and report.passed:
        first_run: list[IPyNbCell] = list(report.result)
        for item in reversed(first_run):
            again = IPyNbCell.from_parent(
                collector,
                name=f"{item.name} again",
                cell_num=item.cell_num,
                cell=copy.deepcopy(item.cell),  # nbval changes the outputs as it compares them
                options=item.options,
            )
            report.result.append(again)
        for number, code in enumerate(solutions(collector.nb), 1):
            solution = IPyNbCell.from_parent(
                collector,
                name=f"Solution {number}",
                cell_num=len(first_run) + number - 1,
                cell=nbformat.v4.new_code_cell(code),
                options=defaultdict(bool),  # no output is stored, so none is compared
            )
            report.result.append(solution)
    return report
