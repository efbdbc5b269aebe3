"""Displays go into a paper. Needs pdflatex, and Poppler's pdffonts and pdftotext."""

import shutil
import string
import subprocess
from fractions import Fraction

import galois
import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp

import dlsc
from dlsc import bounds, show
from dlsc.show import signs

plt.switch_backend("agg")

GF = galois.GF(2**31 - 1, compile="python-calculate")
a, alpha = sp.symbols("a alpha")
TWELVE = list(range(101, 113))
PUNCTUATION = " ".join(string.punctuation)
CHARACTERS = ["".join(signs.SYMBOLS), signs.GREEK, signs.LATEX_READS]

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
    "characters": (
        show.table(["known"], [[cell] for line in CHARACTERS for cell in (line, f"${line}$")]),
        ["≤", "λ", "Γ"],
    ),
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
