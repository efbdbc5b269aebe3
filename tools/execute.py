"""Run notebooks. As a script, store their outputs: `python -m tools.execute [03 07 ...]`."""

import base64
import os
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
PICTURE = ROOT / "docs" / "system.png"
WIDGET = "application/vnd.jupyter.widget-view+json"


def is_folded(cell: nbformat.NotebookNode) -> bool:
    """Whether the book hides this cell's code."""
    return not {"hide-input", "remove-cell"}.isdisjoint(cell.metadata.get("tags", []))


def execute(path: Path) -> nbformat.NotebookNode:
    """The notebook with fresh outputs, and without the timings and widgets that differ each run."""
    os.environ["TQDM_DISABLE"] = "1"
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        extra_arguments=["--log-level=ERROR", "--ext=tools.alt_text"],
        resources={"metadata": {"path": path.parent}},
    )
    client.execute()
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for cell in notebook.cells:
        cell.metadata.pop("jupyter", None)
        if is_folded(cell):
            cell.metadata.jupyter = {"source_hidden": True}  # JupyterLab ignores the book's tags
        if cell.cell_type == "code":  # a widget needs a kernel, so store only its picture
            cell.outputs = [out for out in cell.outputs if WIDGET not in out.get("data", {})]
    return notebook


def executed(paths: Sequence[Path]) -> Iterator[tuple[Path, nbformat.NotebookNode]]:
    for i, path in enumerate(paths, 1):
        print(f"[{i:2}/{len(paths)}] {path.name:36}", end="", flush=True)
        start = time.monotonic()
        notebook = execute(path)
        print(f"{time.monotonic() - start:3.0f} s", flush=True)
        yield path, notebook


def readme_picture(notebook: nbformat.NotebookNode) -> bytes | None:
    """The figure of the cell tagged `readme`, as PNG, if the notebook has one."""
    for cell in notebook.cells:
        if "readme" in cell.metadata.get("tags", []):
            for output in cell.outputs:
                if "image/png" in output.get("data", {}):
                    return base64.b64decode(output.data["image/png"])
    return None


def main(prefixes: Sequence[str]) -> None:
    paths = [path for path in NOTEBOOKS if path.name.startswith(tuple(prefixes) or "")]
    if not paths:
        sys.exit(f"no notebook starts with {' or '.join(prefixes)}: give two digits, like 03")
    for path, notebook in executed(paths):
        nbformat.write(notebook, path)
        if picture := readme_picture(notebook):
            PICTURE.write_bytes(picture)


if __name__ == "__main__":
    main(sys.argv[1:])
