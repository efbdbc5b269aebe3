"""The types that displays return: strings of Markdown that can also be converted to LaTeX."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from itertools import zip_longest
from numbers import Integral, Rational
from typing import Any

import numpy as np

from .. import notation
from ..inputs.arrays import column_names, is_array
from . import markup, values


class Typeset(str):
    """A string of Markdown with LaTeX formulas in it, which a notebook renders."""

    __repr__ = str.__str__

    # There is no `_repr_latex_`: VS Code would prefer it, and cannot typeset a tabular.
    def _repr_markdown_(self) -> str:
        return markup.printable(self)

    def latex(self) -> str:
        r"""Return the display as LaTeX source, for a document that loads amsmath.

        Returns:
            A `tabular` for a table, and a displayed formula for matrices or equations.

        Raises:
            ValueError: If the text has a character for which no LaTeX is known, or a formula
                whose braces do not match.

        Example:
            >>> from dlsc import show
            >>> print(show.matrix({"F": [[1, 2], [3, 4]]}).latex())
            \[ F = \begin{bmatrix} 1 & 2 \\ 3 & 4 \end{bmatrix} \]
        """
        if self.startswith("$$"):
            formula, _, note = self.removeprefix("$$").rpartition("$$")
            return rf"\[ {markup.formula(formula)} \] {markup.latex(note.strip())}".rstrip()
        return markup.latex(self)


class Table(Typeset):
    """A Markdown table, perhaps with a note below it, that `latex()` can also give as LaTeX."""

    _lines: list[list[str]]
    _note: str

    @classmethod
    def of(
        cls, header: Iterable[object], rows: Iterable[Iterable[object]], note: str = ""
    ) -> Table:
        """Make a table from its headings, its rows of values and an optional note below it."""
        lines = _rectangle(header, rows)
        headings, *body = [[markup.markdown(cell(value)) for value in line] for line in lines]
        source = notation.table(headings, body)
        table = cls(f"{source}\n\n{markup.markdown(note)}" if note else source)
        table._lines = [[_cell_in_a_paper(value) for value in line] for line in lines]
        table._note = note
        return table

    def latex(self) -> str:
        headings, *body = [" & ".join(map(markup.latex, line)) + r" \\" for line in self._lines]
        columns = "l" * len(self._lines[0])
        source = [
            r"{\renewcommand{\arraystretch}{1.25}%",  # so that fractions do not touch each other
            rf"\begin{{tabular}}{{{columns}}}",
            r"\hline",
            headings,
            r"\hline",
            *body,
            r"\hline",
            r"\end{tabular}}",
        ]
        if self._note:
            source += ["", markup.latex(self._note)]
        return "\n".join(source)


def _rectangle(header: Iterable[object], rows: Iterable[Iterable[object]]) -> list[list[object]]:
    """Check a table's header and rows, and return them as lists of one length, header first.

    Short rows are filled up with blank cells.
    """
    if isinstance(header, str) or not (headings := list(header)):
        raise ValueError(f"header must be a list with a heading for each column, not {header!r}")
    names = column_names(rows)
    if any(heading in names and heading != name for heading, name in zip_longest(headings, names)):
        raise ValueError(f"header is {headings}, but the frame has {names}: put them in one order")
    if is_array(rows) and type(rows) is not np.ndarray:  # such an array may not iterate by rows
        rows = values.as_lists(rows)
    if isinstance(rows, Mapping):
        raise TypeError("rows must be a list of rows, not a dict: pass its .items() or .values()")
    lines = [headings]
    for number, row in enumerate(rows, 1):
        is_flat = np.iterable(row) and getattr(row, "ndim", 1) <= 1
        if isinstance(row, str | Mapping | Set) or not is_flat:
            raise TypeError(f"rows must hold a list of cells, in the order of header, not {row!r}")
        cells = list(row)
        blanks = len(headings) - len(cells)
        if blanks < 0:
            raise ValueError(
                f"row {number} has {len(cells)} cells, but header has {len(headings)}: "
                "give each column a heading"
            )
        lines.append(cells + [""] * blanks)
    return lines


def cell(value: Any) -> str:
    """Return the text that shows a value in a table, before it is converted to Markdown or LaTeX.

    A truth value becomes "yes" or "no", and a tuple of distinct whole numbers becomes a set.
    """
    if isinstance(value, Table):
        raise ValueError("a cell cannot hold a table: show the two tables one after the other")
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, tuple | Set) and _are_labels(value):
        return notation.braces(value)
    if isinstance(value, range | np.floating):  # as a list or a double, it would print longer
        return str(value)
    return values.text(value)


def _are_labels(members: tuple[object, ...] | Set[object]) -> bool:
    """Say whether the members could number workers or datasets: distinct integers from 0 up."""
    integers = {int(x) for x in members if isinstance(x, Integral) and not isinstance(x, bool)}
    return len(integers) == len(members) and min(integers, default=0) >= 0


def _cell_in_a_paper(value: Any) -> str:
    """Return a value's text for a LaTeX table, where a number is typeset as mathematics."""
    number = values.as_lists(value)
    if isinstance(number, Rational | values.Residue) and not isinstance(number, bool):
        return f"${values.entries(value)[0][0]}$"
    if isinstance(number, float) and number < 0:
        return cell(value).replace("-", "−")
    return cell(value)
