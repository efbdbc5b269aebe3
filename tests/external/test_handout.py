"""`make handout` as a PDF. Needs pandoc, XeLaTeX and Poppler; run by `make test-latex`."""

import subprocess

import nbformat

from tools.execute import NOTEBOOKS, ROOT, is_folded


def letters(text):
    """The text without the spaces and signs that typesetting may change."""
    return "".join(filter(str.isalnum, text))


def test_the_handout_has_the_lesson_but_no_solution_and_no_folded_code(tmp_path):
    subprocess.run(["make", "handout", "ONLY=01", f"HANDOUT={tmp_path}"], cwd=ROOT, check=True)
    (pdf,) = tmp_path.glob("01-*.pdf")
    text = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True)
    assert "Exercise 3" in text and "Solution" not in text
    for cell in nbformat.read(NOTEBOOKS[1], 4).cells:
        if cell.cell_type == "code":
            first_line = cell.source.splitlines()[0]
            assert (letters(first_line) in letters(text)) != is_folded(cell), first_line
