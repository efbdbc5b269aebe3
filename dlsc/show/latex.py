"""Combinations, matrices and tables, typeset as the paper prints them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from .. import notation
from .typeset import Table, Typeset
from .values import Numbers, entries, residue_note

# A symbol such as X or \mathbf{X}, perhaps with a subscript.
SYMBOL = re.compile(r"(?P<letter>[A-Za-z]|\\[A-Za-z]+(\{\w+\})?)(_(?P<index>\w|\{[^{}]*\}))?")


def equations(
    rows: Mapping[str, Numbers], split: int = 1, of: Sequence[str] | None = None
) -> Typeset:
    r"""Typeset linear combinations, one on each line.

    Args:
        rows: {left side, in LaTeX: its coefficients}, as lists or as NumPy, galois or SymPy
            arrays. A matrix gives an equation for each row, and a single column counts as a
            row. An element of GF(p) is shown as a small signed number or fraction, if it equals
            one modulo p.
        split: The number of pieces that each message is cut into. Above 1, the terms are the
            pieces W_{k,j}.
        of: The names of the terms, in LaTeX. Left out, they are the messages W_1, W_2, ….

    Returns:
        The aligned equations, as a string that a notebook renders. Its method
        `latex()` gives source for a paper.

    Raises:
        ValueError: If a row does not have one coefficient for each term.

    Example:
        >>> from dlsc import show
        >>> show.equations({"X_1": [2, -1, 0]})
        $$\begin{aligned} X_1 &= 2W_{1} - W_{2} \end{aligned}$$
    """
    terms = "W" if of is None or len(of) == 0 else list(of)
    lines = []
    for left_side, given in _named(rows, "rows"):
        coefficients = entries(given, left_side)
        if len(coefficients[0]) == 1 and (terms == "W" or len(terms) > 1):  # a column vector
            coefficients = [[entry for (entry,) in coefficients]]
        sums = combinations(coefficients, terms, split, left_side)
        for i, total in enumerate(sums, 1):
            name = _row_name(left_side, i) if len(sums) > 1 else left_side
            lines.append(f"{name} &= {total}")
    body = r" \\ ".join(lines)
    return _displayed(rf"\begin{{aligned}} {body} \end{{aligned}}", rows)


def matrix(named: Mapping[str, Numbers]) -> Typeset:
    r"""Typeset matrices side by side.

    Args:
        named: {name, in LaTeX: its matrix}, as lists or as NumPy, galois or SymPy arrays.
            An element of GF(p) is shown as a small signed number or fraction, if it equals one
            modulo p. Floats are shown to three digits, and strings as LaTeX.

    Returns:
        One displayed formula, as a string that a notebook renders. Its method
        `latex()` gives source for a paper.

    Raises:
        ValueError: If the rows of a matrix differ in length.

    Example:
        >>> from dlsc import show
        >>> show.matrix({"F": [[1, 2], [3, 4]]})
        $$F = \begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}$$
    """
    parts = [f"{name} = {bracketed(entries(A, name))}" for name, A in _named(named, "named")]
    return _displayed(r", \qquad ".join(parts), named)


def table(header: Sequence[object], rows: Iterable[Iterable[object]]) -> Typeset:
    """Typeset a table, whose cells may hold LaTeX between dollar signs.

    Args:
        header: The heading of each column.
        rows: The cells of each row, as lists, or as an array or a data frame. A frame's index is
            not shown. A truth value is shown as "yes" or "no", and a tuple of distinct whole
            numbers as a set. In text, `code` and line breaks (a newline or `<br>`) are kept, and
            everything else outside dollar signs is shown literally.

    Returns:
        The table in Markdown, as a string that a notebook renders. Its method
        `latex()` gives source for a paper.

    Raises:
        TypeError: If a row is a dict, a set or a single value.
        ValueError: If a row is longer than the header, or if the header has a data frame's
            column names in other places than the frame has them.

    Example:
        >>> from dlsc import show
        >>> show.table(["workers", "decode"], [[(1, 3), True]])
        | workers | decode |
        | :------- | :------ |
        | {1, 3} | yes |
    """
    return Table.of(header, rows)


def combinations(
    rows: list[list[str]], of: str | Sequence[str], split: int, name: str
) -> list[str]:
    """Write each row of coefficients as a linear combination, in LaTeX.

    `of` is a name for each term, or a letter such as W, which stands for messages that are cut into
    `split` pieces. `name` says what the rows are, for an error message.
    """
    count = len(rows[0])
    if split < 1:
        raise ValueError(f"split must be at least 1, not {split}")
    if count == 0:
        return [r"\text{nothing}"]
    if isinstance(of, str):
        terms = notation.message_names(count // split, split, letter=of)
        rule = f"that must be a multiple of split, which is {split}"
    else:
        terms = [str(term) for term in of]
        rule = f"`of` names {len(terms)} terms"
    if len(terms) != count:
        raise ValueError(f"{name} has {count} coefficients in a row, but {rule}")
    return [notation.combination(row, terms) for row in rows]


def bracketed(rows: list[list[str]]) -> str:
    """Write a matrix in LaTeX, in square brackets. The entries are LaTeX already."""
    lines = [" & ".join(row) for row in rows]
    body = r" \\ ".join(lines)
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def _displayed(formula: str, shown: Mapping[str, Numbers]) -> Typeset:
    """Make a displayed formula from LaTeX, with a note below it if it has long numbers.

    `shown` is {name: matrix}, for the matrices in the formula. A long number is an element of GF(p)
    that has seven digits or more and equals no short fraction. The note names the prime p.
    """
    note = residue_note([A for _, A in shown.items()])
    return Typeset(f"$${formula}$$\n\n{note}" if note else f"$${formula}$$")


def _named(given: Mapping[str, Numbers], argument: str) -> list[tuple[str, Numbers]]:
    """Return the (name, value) pairs of a dict, with any dollar signs round a name removed.

    `argument` is the name of the caller's parameter, for the error if `given` is not a dict.
    """
    if not hasattr(given, "items"):
        kind = type(given).__name__
        raise TypeError(f'{argument} must be a dict such as {{"F": F}}, not of type {kind}')
    return [(str(name).strip("$"), A) for name, A in given.items()]


def _row_name(name: str, i: int) -> str:
    """Return the LaTeX name of row i of a named matrix.

    Row i of X is X_{i}, row i of X_1 is X_{1,i}, and row i of A + B is (A + B)_{i}.
    """
    symbol = SYMBOL.fullmatch(name)
    if symbol is None:
        return f"({name})_{{{i}}}"
    index = f"{symbol['index'].strip('{}')},{i}" if symbol["index"] else i
    return f"{symbol['letter']}_{{{index}}}"
