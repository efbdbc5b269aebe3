"""The displays go into a paper, and they and the chapters convert to PDF with plain nbconvert.

These tests need pandoc, pdfLaTeX, XeLaTeX and Poppler. `make test-latex` runs them.
"""

import re
import shutil
import string
import subprocess
import sys
import textwrap
from fractions import Fraction

import galois
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
import sympy as sp
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import dlsc
from dlsc import bounds, show
from dlsc.show import signs
from tools.execute import NOTEBOOKS

plt.switch_backend("agg")

GF = galois.GF(2**31 - 1, compile="python-calculate")
a, alpha = sp.symbols("a alpha")
TWELVE = list(range(101, 113))
PUNCTUATION = " ".join(string.punctuation)
CHARACTERS = "".join(signs.SYMBOLS) + signs.SUPERSCRIPTS + signs.SUBSCRIPTS + signs.LATEX_READS
LINES = textwrap.wrap(CHARACTERS, 30)
EXAMPLES = NOTEBOOKS[1:7]  # the chapters that work through the paper's examples
COLUMN_GAP, MARGIN = 12, 72  # points: a box that is too wide by more overprints, or leaves the page

# name: (a display, words that the page must show)
DISPLAYS = {
    "numbers": (
        show.table(
            ["$K_c$", "max_split", "`max_split`", "workers", "ok"],
            [[2, Fraction(18, 5), -GF(7), (1, 3), True], [3, Fraction(-7, 2), -0.25, (), False]],
        ),
        ["18", "−7", "−0.25", "{1, 3}", "yes"],
    ),
    "text": (
        show.table(
            ["text", "next"],
            [["$H(X|W)$", "K<N"], ["[1] 5% & more", "two\n[lines]"], ["*star", PUNCTUATION]],
        ),
        ["H(X|W )", "K<N", "[1] 5% & more", "[lines]", "*star"],
    ),
    "characters": (show.table(["known"], [[line] for line in LINES]), ["≤", "λ", "Γ"]),
    "characters in a formula": (show.table(["known"], [[f"${line}$"] for line in LINES]), ["≤"]),
    "our own text": (
        show.table(
            ["GF(2³¹ − 1)", "two\nlines"],
            [["u ⊗ v, ⌈K/N⌉ ∎", "5 µs, k ∈ Z, Erdős"], ["$50%$", "$5 & $6"], ["$a & b$", "$ x $1"]],
        ),
        ["u ⊗ v", "∈", "50%", "a&b"],
    ),
    "subscripts": (show.matrix({r"C_\mathcal{A}": [1], r"R_\max": [2]}), ["max"]),
    "many columns": (show.table(TWELVE, [np.arange(12)]), ["101", "112"]),
    "wide matrix": (show.matrix({"F": [TWELVE, TWELVE], "G": [sp.sqrt(2), 1e-7]}), ["112", "√"]),
    "equations": (
        show.equations({"X_1": GF([[1, 3], [5, 0]]) / GF(2), "Y": [a - 1, alpha], "Z": []}),
        ["X1,2", "(a − 1)W1 + αW2", "nothing"],
    ),
    "comparison": (
        show.compare({"$F$": ([TWELVE] * 2, [TWELVE] * 2), "$R$": (Fraction(1, 2), GF(2) ** -1)}),
        ["in the paper", "derived here", "112"],
    ),
    "combinations": (show.compare({"$X$": (np.eye(2), np.eye(2))}, of="W"), ["W1", "W2"]),
    "other inputs": (show.compare({"cost": (4, 6)}, same_inputs=False), ["6", "other inputs"]),
    "sentence": (show.every_set(dlsc.design([1, 2, 3], 3, 2)), ["All 3 sets"]),
}


def run(program, *arguments, folder):
    assert shutil.which(program), f"install {program}"
    done = subprocess.run(
        [program, *arguments], cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr
    return done.stdout


def compile_page(body, folder, packages="amsmath"):
    """Write paper.pdf, and return its text."""
    preamble = rf"\documentclass{{article}} \usepackage{{{packages}}}"
    source = "\n".join([preamble, r"\begin{document}", body, r"\end{document}"])
    (folder / "paper.tex").write_text(source, "utf-8")
    log = run("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper", folder=folder)
    assert "Warning" not in log
    return " ".join(run("pdftotext", "-layout", "paper.pdf", "-", folder=folder).split())


def font_types(pdf, folder):
    _, _, *fonts = run("pdffonts", pdf, folder=folder).splitlines()
    return {" ".join(font.split()[1:3]) for font in fonts}


@pytest.mark.parametrize("name", DISPLAYS)
def test_a_display_compiles_as_it_is_with_no_bitmap_font(name, tmp_path):
    display, words = DISPLAYS[name]
    page = compile_page(display.latex(), tmp_path)
    assert [word for word in words if word not in page] == [], page
    assert font_types("paper.pdf", tmp_path) == {"Type 1"}


@pytest.mark.parametrize("make_axes", [lambda: None, lambda: plt.subplots()[1]])
def test_a_figure_of_costs_has_only_truetype_fonts(make_axes, tmp_path):
    achieved = {Kc: bounds.achievable(12, 4, 3, Kc) for Kc in range(1, 13)}
    show.costs(12, 4, 3, {"_ours": {1: 3, 2: 6, 3: 6}, "counted": achieved}, make_axes())
    plt.savefig(tmp_path / "costs.pdf")
    plt.close()
    assert font_types("costs.pdf", tmp_path) == {"CID TrueType"}
    page = compile_page(r"\includegraphics[width=\linewidth]{costs}", tmp_path, "graphicx")
    assert "_ours" in page


def convert(notebook, folder):
    """Convert with plain nbconvert, and return XeLaTeX's messages and the lines of the PDF."""
    nbformat.write(notebook, folder / "book.ipynb")
    show_messages = "--PDFExporter.verbose=True"  # this changes nothing in the PDF
    arguments = "-m", "nbconvert", "--to", "pdf", show_messages, "book.ipynb"
    log = run(sys.executable, *arguments, folder=folder)
    return log, run("pdftotext", "-layout", "book.pdf", "-", folder=folder).splitlines()


def all_markdown(notebook):
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield cell.source
        for output in cell.get("outputs", []):
            yield output.get("data", {}).get("text/markdown", "")


def faults(notebook, log, folder, most_overfull):
    """Return a line for each thing that the PDF shows differently from the screen."""
    found = re.findall(r"Missing character: There is no \S+", log)
    for message, points in re.findall(r"(Overfull \\hbox \(([\d.]+)pt.*)", log):
        if float(points) > most_overfull:
            found.append(message)

    markdown = "\n\n".join(all_markdown(notebook))
    # A table's header is the line above its dashes. A line break there becomes a space.
    found += [
        f"Fused lines: {line}" for line in re.findall(r"(.*<br.*)\n(?!\| :-)", markdown + "\n")
    ]
    (folder / "all.md").write_text(markdown, "utf-8")
    parsed = run("pandoc", "--to", "json", "all.md", folder=folder)
    words = re.findall(r'"Str","c":"([^"]*)"', parsed)
    found += [f"Not typeset: {word}" for word in words if "$" in word and len(word) > 1]
    return sorted(set(found))


def notebook_of(displays):
    outputs = [
        new_output("display_data", {"text/markdown": display._repr_markdown_()})
        for display in displays
    ]
    return new_notebook(cells=[new_code_cell("", outputs=[output]) for output in outputs])


def test_every_display_converts_with_plain_nbconvert(tmp_path):
    scheme = dlsc.paper_scheme(np.vander(range(1, 7), 4).T, 3, 2)
    block = np.arange(-9, 9).reshape(3, 6)
    arrays = show.compare({"a name that is long enough to be wrapped in its cell": (block, block)})
    # A formula reaches XeLaTeX with the characters that its author typed, as the manual says.
    displays = [DISPLAYS[name][0] for name in DISPLAYS if name != "characters in a formula"]
    notebook = notebook_of([*displays, arrays, scheme, scheme.assignment])
    log, lines = convert(notebook, tmp_path)
    assert faults(notebook, log, tmp_path, COLUMN_GAP) == []
    page = "\n".join(lines)
    assert [sign for sign in "✓≤⊗⌈⌉∈ő" if sign not in page] == []
    assert "112" in page


def test_two_transmissions_stay_on_two_lines(tmp_path):
    rows = [[701, 702], [803, 804]]
    _, lines = convert(notebook_of([show.compare({"sent": (rows, rows)}, of="W")]), tmp_path)
    counts = [(line.count("702"), line.count("803")) for line in lines]
    assert [count for count in counts if any(count)] == [(2, 0), (0, 2)]


def test_each_kind_of_fault_is_found(tmp_path):
    paragraphs = ["a ⊗ b", "$a$<br>$b$", "$$" + "x + " * 40 + "x$$", "$a $"]
    notebook = new_notebook(cells=[new_markdown_cell(text) for text in paragraphs])
    log, _ = convert(notebook, tmp_path)
    kinds = {fault.split()[0] for fault in faults(notebook, log, tmp_path, MARGIN)}
    assert kinds == {"Missing", "Fused", "Overfull", "Not"}


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_chapter_prints_what_the_screen_shows(path, tmp_path):
    notebook = nbformat.read(path, 4)
    log, _ = convert(notebook, tmp_path)
    assert faults(notebook, log, tmp_path, COLUMN_GAP if path in EXAMPLES else MARGIN) == []
