"""A progress bar is seen in a notebook while its loop runs, and leaves nothing to be saved."""

import subprocess
import sys

import nbformat
from nbclient import NotebookClient
from nbformat.v4 import new_code_cell, new_notebook

LOOPS = """
import contextlib, os
from dlsc import progress

os.environ.pop("TQDM_DISABLE", None)
progress.PATIENCE = 0
for _ in progress.progress(range(2), "outer"):
    with contextlib.suppress(ZeroDivisionError):
        for n in progress.progress([1, 0, 1], "inner"):
            1 / n
"""


def test_a_bar_is_shown_and_leaves_no_output_even_for_nbval(tmp_path):
    notebook = new_notebook(cells=[new_code_cell(LOOPS)])
    client = NotebookClient(notebook)
    shown = []
    process = client.process_message

    def record(message, *where):
        shown.append(message["content"].get("data", {}).get("text/plain", ""))
        return process(message, *where)

    client.process_message = record
    client.execute()
    assert {"outer", "inner"} <= {text.partition(":")[0] for text in shown}
    (cell,) = notebook.cells
    assert not any(output.get("data") or output.get("text") for output in cell.outputs)
    assert "widgets" not in notebook.metadata

    cell.outputs = []  # as if the loops had been quick when the notebook was saved
    nbformat.write(notebook, tmp_path / "bar.ipynb")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "bar.ipynb"]
    subprocess.run(command, cwd=tmp_path, check=True)
