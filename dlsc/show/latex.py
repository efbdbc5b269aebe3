"""Combinations, matrices and tables, typeset as the paper prints them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import notation


@dataclass(frozen=True)
class Typeset:
    """Markdown with LaTeX in it, which a notebook renders."""

    source: str

    def __repr__(self) -> str:
        return self.source

    def _repr_markdown_(self) -> str:
        return self.source


def equations(rows: Mapping[str, Any], split: int = 1, of: Sequence[str] | None = None) -> Typeset:
    r"""One line for each {left side: coefficients}, on the messages or on the names `of`.

    >>> equations({"X_1": [2, -1, 0]})
    $$\begin{aligned} X_1 &= 2W_{1} - W_{2} \end{aligned}$$
    """
    lines = []
    for left, row in rows.items():
        entries = [entry for line in _entries(row) for entry in line]
        names = of or notation.message_names(len(entries) // split, split)
        lines.append(f"{left} &= {notation.combination(entries, names)}")
    return Typeset(r"$$\begin{aligned} " + r" \\ ".join(lines) + r" \end{aligned}$$")


def matrix(named: Mapping[str, Any]) -> Typeset:
    r"""{name: matrix}, side by side.

    >>> matrix({"F": [[1, 2], [3, 4]]})
    $$F = \begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix}$$
    """
    bodies = (r" \\ ".join(map(" & ".join, _entries(A))) for A in named.values())
    pairs = zip(named, bodies, strict=True)
    parts = (rf"{name} = \begin{{bmatrix}} {body} \end{{bmatrix}}" for name, body in pairs)
    return Typeset("$$" + r", \qquad ".join(parts) + "$$")


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> Typeset:
    """A table whose cells may hold LaTeX. A tuple or set in a cell is a set of labels."""
    return Typeset(notation.table(header, ([_cell(x) for x in row] for row in rows)))


def _cell(x: Any) -> object:
    if isinstance(x, bool | np.bool_):
        return "yes" if x else "no"
    return notation.braces(x) if isinstance(x, tuple | set) else x


def _entries(A: Any) -> list[list[str]]:
    """Of a list or a NumPy, galois or SymPy array. Residues of a prime read as small numbers."""
    p = type(A).order if getattr(type(A), "degree", 0) == 1 else 0
    rows = np.atleast_2d(np.array(A.tolist() if hasattr(A, "tolist") else A, object))
    return [[_entry(x, p) for x in row] for row in rows]


def _entry(x: Any, p: int) -> str:
    if getattr(x, "is_Symbol", False):
        import sympy

        return sympy.latex(x)
    return notation.number(x, p)
