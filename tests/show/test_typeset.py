import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import galois
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from oracle import P, seeded

import dlsc
from dlsc import notation, show

a, b, alpha = sp.symbols("a b alpha")


@settings(seeded, max_examples=200)
@given(st.integers(-360, 360), st.integers(1, 360), st.sampled_from([P, 2**61 - 1]))
def test_small_fractions_are_read_back(top, bottom, p):
    assert notation.small(top * pow(bottom, -1, p) % p, p) == Fraction(top, bottom)


def test_a_row_reads_the_same_from_any_source():
    half = Fraction(-29, 2)
    rows = [1, half, 0], sp.Matrix([[1, half, 0]]), galois.GF(P)([1, -29 * pow(2, -1, P) % P, 0])
    for row in rows:
        assert r"X &= W_{1} - \tfrac{29}{2}W_{2} \end" in repr(show.equations({"X": row}))


def test_every_set_notices_a_wrong_value(monkeypatch):
    scheme = dlsc.design([1, 2, 3], 3, 2)
    assert "exactly" in repr(show.every_set(scheme))
    decode = scheme.decode
    monkeypatch.setattr(scheme, "decode", lambda answers: decode(answers) * 2)
    with pytest.raises(AssertionError, match=r"workers \(1, 2\) decoded a wrong value") as error:
        show.every_set(scheme)
    assert f"{scheme.construction} at (K, N, Nr, Kc) = (3, 3, 2, 1)" in str(error.value)
    wanted, got = map(int, str(error.value).split("expected ")[1].split(", got "))
    assert (got - 2 * wanted) % P == 0 != wanted


def test_every_set_takes_an_unsorted_assignment_in_silence(recwarn):
    scheme = dlsc.design([1, 2, 3], 3, 2, assignment={1: [2, 1], 2: [3, 2], 3: [3, 1]})
    assert "exactly" in repr(show.every_set(scheme)) and not recwarn


@pytest.mark.parametrize(
    ("N", "Nr", "start"),
    [(3, 3, "The 3 workers decode"), (3, 1, "Each of the 3 workers"), (1, 1, "The one worker")],
)
def test_every_set_counts_in_good_english(N, Nr, start):
    assert show.every_set(dlsc.design([1, 2, 3], N, Nr)).startswith(start)


def test_a_matrix_gives_an_equation_for_each_row():
    encoder = dlsc.paper_scheme(np.vander(range(1, 7), 4).T, 3, 2).encoder(1)
    shown = show.equations({"X_1": encoder})
    assert encoder.shape == (2, 6) and "W_{7}" not in shown
    assert shown == show.equations({"X_{1,1}": encoder[0], "X_{1,2}": encoder[1]})
    assert "(A + B)_{2} &= W_{2}" in show.equations({"A + B": np.eye(2, dtype=int)})
    assert r"\mathbf{X}_{2} &= W_{2}" in show.equations({r"\mathbf{X}": np.eye(2, dtype=int)})


@pytest.mark.parametrize(
    ("row", "of", "right_side"),
    [
        ([a + b, a - 1], None, "(a + b)W_{1} + (a - 1)W_{2}"),
        ([-a, -a - b], None, "- aW_{1} + (- a - b)W_{2}"),
        ([alpha, -alpha], None, r"\alpha W_{1} - \alpha W_{2}"),
        ([(a + b) / alpha], None, r"\frac{a + b}{\alpha}W_{1}"),
        ([1 + sp.sqrt(2), 1 - 2j], None, r"(1 + \sqrt{2})W_{1} + (1-2i)W_{2}"),
        ([2, -1], ["A + B", "C - D"], "2(A + B) - (C - D)"),
        ([2, 3], np.array([2020, -1]), "2(2020) + 3(-1)"),
        ([1.0001, 1.0, 250.3, 1234.0], "ABCD", "1.00A + B + 250.3C + 1234D"),
        (sp.Matrix([1, 2]), None, "W_{1} + 2W_{2}"),
        (np.zeros((0, 3)), None, r"\text{nothing}"),
    ],
)
def test_a_combination_means_what_was_given(row, of, right_side):
    assert f"X &= {right_side} \\end" in show.equations({"X": row}, of=of)


@pytest.mark.parametrize(
    ("F", "body"),
    [
        ([sp.sqrt(2), sp.Float(0.25), sp.Rational(1, 2)], r"\sqrt{2} & 0.25 & \tfrac{1}{2}"),
        (scipy.sparse.csr_array([[1, 0], [0, -2]]), r"1 & 0 \\ 0 & -2"),
        (scipy.sparse.coo_matrix([[1, 0], [0, -2]]), r"1 & 0 \\ 0 & -2"),
        ([Decimal("0.5"), np.float32(2), -np.inf, r"\ast"], r"0.5 & 2 & -\infty & \ast"),
        ([1e-5j], r"(0+1\cdot 10^{-5}i)"),
    ],
)
def test_a_matrix_of_any_numbers_is_shown(F, body):
    assert show.matrix({"F": F}) == rf"$$F = \begin{{bmatrix}} {body} \end{{bmatrix}}$$"


def read_back(table):
    """What a Markdown parser finds in each cell below the header. Markup would be in brackets."""
    parser = MarkdownIt("commonmark").enable(["table", "strikethrough"]).use(dollarmath_plugin)
    signs = {"text": "", "math_inline": "$", "code_inline": "`"}
    html = {"<span>": "", "</span>": ""}

    def words(token):
        if token.type in signs:
            return signs[token.type] + token.content + signs[token.type]
        return html.get(token.content, f"⟨{token.type}⟩")

    tokens = parser.parse(table)
    cells = [inside for tag, inside in pairwise(tokens) if tag.type == "td_open"]
    return ["".join(map(words, cell.children)) for cell in cells]


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("$H(X|W)$", r"$H(X\vert{}W)$"),
        (r"$\|x\|$ or a|b", r"$\Vert{}x\Vert{}$ or a|b"),
        ("$a +\nb$", "$a + b$"),
        (r"\$5 or \$6", "$5 or $6"),
        ((1, "a"), "(1, a)"),
        ((3, 1), "{1, 3}"),
        ((2, 2), "(2, 2)"),
        (galois.GF(P), str(galois.GF(P))),
        ({"b", 1}, "{1, b}"),
        (np.eye(2, dtype=int), "[[1, 0], [0, 1]]"),
        (-galois.GF(P)(5), "-5"),
        (show.matrix({"F": [1, 2]}), r"$F = \begin{bmatrix} 1 & 2 \end{bmatrix}$"),
        *[
            (same, same)
            for same in ["K<N and N>2", "<none>", "2*3*4", "_a_", "[a](b)", "`a|b_c`", "&lt;", "$5"]
        ],
    ],
)
def test_a_cell_reads_as_it_was_written_and_leaves_its_neighbour_alone(cell, read):
    assert read_back(show.table(["a", "b"], [[cell, "next"]])) == [read, "next"]


@settings(seeded, max_examples=200)
@given(st.text("a*_~|<>&;#[]()!\\-", min_size=1))
def test_any_text_stays_text(text):
    assert read_back(show.table(["a", "b"], [[text, text]])) == [text, text]


def test_each_line_of_a_cell_has_a_row_since_pandoc_drops_line_breaks():
    table = show.table(["a", "b"], [["one\ntwo<br>$3$", "next"]])
    assert read_back(table) == ["one", "next", "two", "", "$3$", ""]


@pytest.mark.parametrize(
    ("cell", "read"),
    [
        ("✓", r"$\checkmark$"),
        ("2³¹ ≤ ⌈x⌉", r"2${}^{31}$ $\leq$ $\lceil$x$\rceil$"),
        (r"$C_\mathcal{A}^\top$", r"$C_{\mathcal{A}}^\top$"),
        ("`a ≤ b`, Erdős", "`a ≤ b`, Erdős"),
    ],
)
def test_a_notebook_gets_signs_and_subscripts_in_a_form_that_prints(cell, read):
    assert read_back(show.table(["a"], [[cell]])._repr_markdown_()) == [read]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("rows", [[[1, 2, 0]], [[1, 2], [3, 0]], [[1], [0], [3]]])
@pytest.mark.parametrize(
    "convert",
    [
        *[np.array, np.matrix, galois.GF(P), sp.Matrix, pd.DataFrame],
        *[scipy.sparse.csr_matrix, scipy.sparse.coo_array, scipy.sparse.dok_array],
        lambda rows: pl.DataFrame(rows, orient="row"),
    ],
)
def test_any_array_gives_the_table_of_its_rows(convert, rows):
    header = ["a", "b", "c"][: len(rows[0])]
    assert read_back(show.table(header, convert(rows))) == [str(x) for row in rows for x in row]


@pytest.mark.parametrize("Frame", [pd.DataFrame, pl.DataFrame])
def test_each_column_of_a_frame_keeps_its_type_and_its_heading(Frame):
    frame = Frame({"n": [2**60 + 1], "x": [0.5], "ok": [True]})
    assert read_back(show.table(frame.columns, frame)) == [str(2**60 + 1), "0.5", "yes"]
    for header in ["x", "n", "ok"], ["index", "n", "x", "ok"]:
        with pytest.raises(ValueError, match="put them in one order"):
            show.table(header, frame)


def test_a_comparison_keeps_its_shape():
    shown = show.compare({"$|Z|$": ("a|b", "a|b")})
    assert read_back(shown) == [r"$\vert{}Z\vert{}$", "a|b", "a|b", "✓"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: show.table(["a"], [[1], [1, 2]]), "row 2 has 2 cells, but header has 1"),
        (lambda: show.table(["a"], [1]), "rows must hold a list of cells"),
        (lambda: show.table(["a"], [{"a": 1}]), "rows must hold a list of cells"),
        (lambda: show.table(["a", "b"], [{1, 2}]), "in the order of header"),
        (lambda: show.table(["a"], [scipy.sparse.csr_matrix([[1]])]), "a list of cells"),
        (lambda: show.table(["a", "b"], {(1, 2): 3}), "not a dict"),
        (lambda: show.matrix({"F": pd.DataFrame([[1, 2]], columns=[0, 0])}), "different names"),
        (lambda: show.table(["a"], [["$x}$"]]).latex(), "braces .* do not match"),
        (lambda: show.table([], []), "header must be a list"),
        (lambda: show.table(["a"], [[show.table(["b"], [])]]), "cannot hold a table"),
        (lambda: show.table(["a"], [[r"$\text{a|b}$"]]), "outside the dollar signs"),
        (lambda: show.table(["a"], [["☃"]]).latex(), "no LaTeX is known for the character '☃'"),
        (lambda: show.equations({"X": [1, 2]}, of=["A"]), "X has 2 coeff.* `of` names 1"),
        (lambda: show.equations({"X": [1, 2, 3]}, split=2), "multiple of split, which is 2"),
        (lambda: show.matrix({"F": [[1], [1, 2]]}), "rows of F must be lists of one length"),
        (lambda: show.matrix({"F": [None]}), "an entry of F must be a number"),
        (lambda: show.matrix([[1]]), "named must be a dict"),
    ],
)
def test_what_cannot_be_shown_is_refused_by_name(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_a_table_for_a_paper_has_fractions_and_escapes():
    table = show.table(["a_b", "$R$"], [["5%", Fraction(-18, 5)], ["short"]])
    lines = pickle.loads(pickle.dumps(table)).latex().splitlines()
    assert [line for line in lines if "&" in line] == [
        r"a\_b & $R$ \\",
        r"5\% & $-\tfrac{18}{5}$ \\",
        r"short &  \\",
    ]


@pytest.mark.parametrize(
    "display",
    [
        lambda row: show.matrix({"A": row}),
        lambda row: show.equations({"X": row}),
        lambda row: show.compare({"X": (row, row)}),
        lambda row: show.compare({"X": (None, row)}, same_inputs=False),
    ],
)
def test_a_long_residue_is_called_one(display):
    GF = galois.GF(2**61 - 1, compile="python-calculate")
    short = display(GF([1, 928]) / GF(291))
    assert r"\tfrac{928}{291}" in short and "residues" not in short
    long = display(GF([1, 2492759963]) / GF(1175697468))
    for source in long, long.latex():
        assert "residues modulo $2^{61} - 1$" in source and "tfrac" not in source
