"""Assertions that name their claim, and tables that set the paper's values beside ours."""

from __future__ import annotations

import logging
from collections.abc import Iterator, Mapping, Sequence, Set
from itertools import zip_longest
from typing import Any, TypeAlias

from ..inputs.axis_labels import labels_along
from ..notation import printed_width
from .latex import bracketed, combinations
from .typeset import Table, Typeset, cell
from .values import Numbers, as_lists, entries, is_number, leaves, residue_note, residues_in, text

Comparable: TypeAlias = Numbers | str | Set[object] | Mapping[Any, object] | Sequence[object] | None

PASSES = logging.getLogger("dlsc.checks")  # logs the claim of each check that holds
WIDEST = 80  # the most characters in a table's row that fit on a laptop's screen
LONGEST_MESSAGE = 600  # an error message shows at most this many characters of one value


def check(claim: str, expected: Comparable, found: Comparable, at: object = None) -> None:
    """Assert that a value is exactly as a claim says.

    A check that holds shows nothing. It sends its claim to the logger "dlsc.checks", at the
    level DEBUG, so that `make reproduce` can list the paper's statements that were checked.

    Args:
        claim: What is checked. For a statement of the paper, its name there, perhaps with a
            comma and a detail: "Theorem 5", or "Example 1, cost".
        expected: The value that the claim gives. Values are compared as by `compare`.
        found: The value that was computed.
        at: The parameters at which the claim is checked, which the error message names.

    Raises:
        AssertionError: If the values differ. It names the claim, the parameters and both values.

    Example:
        >>> from dlsc import show
        >>> show.check("Theorem 5", 4, 2, at=(3, 6, 4, 2))
        Traceback (most recent call last):
        AssertionError: Theorem 5 at (3, 6, 4, 2): expected 4, got 2
    """
    if not _equal(expected, found):
        where = "" if at is None else f" at {text(at)}"
        wanted, got = _in_words(expected, found)
        raise AssertionError(f"{claim}{where}: expected {wanted}, got {got}")
    PASSES.debug("%s", claim)


def compare(
    pairs: Mapping[str, tuple[Comparable, Comparable]],
    of: str | Sequence[str] | None = None,
    split: int = 1,
    sides: tuple[str, str] = ("in the paper", "derived here"),
    claim: str | None = None,
    same_inputs: bool = True,
) -> Typeset:
    """Check that values are exactly as expected, and show both with the verdict.

    Args:
        pairs: {name: (expected, found)}. A value is a number, a row, a matrix, a string, a set,
            None, or a list or dict of them. If one value is over GF(p), plain numbers in the other
            are read modulo p. If both are data frames, their row and column names must agree too.
        of: A letter such as "W", or a name for each term. If it is given, rows of coefficients
            are shown as linear combinations of these terms.
        split: The number of pieces that each message is cut into, where `of` is a letter.
        sides: The headings of the expected values and of the found values.
        claim: The name of a claim. If it is given, each pair is also a `check` of this claim.
        same_inputs: False if the expected values are for other inputs than the found ones, as when
            a reader has edited an example. Then nothing is checked, and the table has only the
            found values, with a sentence that says so.

    Returns:
        The table, as a string that a notebook renders. Its method `latex()` gives source for a
        paper. Long values stand one above the other.

    Raises:
        AssertionError: If a pair differs, or its values are over different finite fields.

    Example:
        >>> from dlsc import show
        >>> show.compare({"cost": (4, 2 + 2)})
        |  | in the paper | derived here | agree |
        | :---- | :------------ | :------------ | :----- |
        | cost | $4$ | $4$ | ✓ |
    """
    expected_side, found_side = sides
    residues = residue_note([found for _, found in pairs.values()])
    if not same_inputs:
        rows = [[name, _shown(found, of, split, name)] for name, (_, found) in pairs.items()]
        whose = "The paper's" if "paper" in expected_side else "The expected"
        note = (
            f"{whose} values are for other inputs, so these are not compared with them. "
            "The outputs follow your inputs, but the numbers in the text are still the example's."
        )
        return Table.of(["", found_side], rows, f"{note} {residues}".rstrip())

    rows = []
    for name, (expected, found) in pairs.items():
        if claim is not None:
            check(f"{claim}, {name}", expected, found)
        elif not _equal(expected, found):
            wanted, got = _in_words(expected, found)
            raise AssertionError(f"{name}: {wanted} {expected_side}, but {got} {found_side}")
        left, right = _shown(expected, of, split, name), _shown(found, of, split, name)
        primes = {x.p for x in residues_in([expected, found])} if left != right else set()
        verdict = f"✓ modulo {min(primes)}" if len(primes) == 1 else "✓"
        rows.append([name, left, right, verdict])
    return _side_by_side_or_stacked(rows, expected_side, found_side, residues)


def _equal(expected: Comparable, found: Comparable) -> bool:
    """Say whether two values have the same entries.

    If both are over finite fields, the fields must be the same. If both have names for their rows
    or columns, as data frames do, the names must be the same.
    """
    same_entries = _unwrapped(as_lists(expected)) == _unwrapped(as_lists(found))
    return bool(same_entries) and not _conflict(expected, found)


def _conflict(expected: Comparable, found: Comparable) -> tuple[str, ...]:
    """Return a phrase for each of two values if their finite fields or labels differ, else ().

    The phrases name what differs, such as " in GF(7)" and " in GF(11)". Labels are a data frame's
    index and column names. A value with no field fits any field, and a value with no labels fits
    any labels.
    """
    pairs = zip(_fields_and_labels(expected), _fields_and_labels(found), strict=True)
    return next((pair for pair in pairs if all(pair) and pair[0] != pair[1]), ())


def _fields_and_labels(value: Comparable) -> Iterator[str]:
    """Yield three phrases for an error: a value's finite fields, its row names, its column names.

    The fields are those of the galois arrays in the value, and the names are those of its data
    frames or series. A phrase is empty if the value has no such thing.
    """
    arrays = [x for x in leaves(value) if hasattr(type(x), "__array__")]
    fields = [type(A) for A in arrays if hasattr(type(A), "irreducible_poly")]
    yield "".join(map(_in_field, dict.fromkeys(fields)))
    for axis in 0, -1:
        names = [name for A in arrays for name in labels_along(A, axis)]
        yield f" with the labels {text(names)}" if names else ""


def _in_field(GF: Any) -> str:
    """Return a phrase such as " in GF(7)" for a galois field class.

    For an extension field the phrase gives the defining polynomial too, since two fields of one
    order may differ in it.
    """
    return f" in {GF.name}" + (f" modulo {GF.irreducible_poly}" if GF.degree > 1 else "")


def _unwrapped(value: object) -> object:
    """Strip lists of one item, so that [[1, 2]] compares equal to [1, 2], and [3] to 3."""
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    return value


def _in_words(expected: Comparable, found: Comparable) -> list[str]:
    """Write two unequal values as two texts for an error message.

    If the values differ in their finite fields, or in their row or column names, the texts say so.
    If the two texts would otherwise be the same, each names its value's type.
    """
    both = [expected, found]
    words = [text(value) for value in both]
    kinds = _conflict(expected, found)
    if not kinds and words[0] == words[1]:
        kinds = tuple(f" (of type {type(value).__name__})" for value in both)
    words = [word + kind for word, kind in zip_longest(words, kinds, fillvalue="")]
    difference = next((i for i, (x, y) in enumerate(zip_longest(*words)) if x != y), 0)
    return [_around(difference, word) for word in words]


def _around(place: int, words: str) -> str:
    """Return a short text whole. Cut a long one down to the part around the index `place`."""
    if len(words) <= LONGEST_MESSAGE:
        return words
    start = max(place - LONGEST_MESSAGE // 2, 0)
    end = start + LONGEST_MESSAGE
    return ("…" if start else "") + words[start:end] + ("…" if end < len(words) else "")


def _shown(value: Comparable, of: str | Sequence[str] | None, split: int, name: str) -> str:
    """Return the table cell that shows the expected or the found value of a comparison.

    A number, a row or a matrix becomes a formula. If `of` is given, each row is written as a linear
    combination. `of` then names the terms, or is a letter such as W for messages that are cut into
    `split` pieces. `name` is the compared quantity's name, for error messages.
    """
    numbers = as_lists(value)
    if isinstance(numbers, bool):
        return cell(numbers)
    if is_number(numbers):
        return f"${entries(numbers)[0][0]}$"
    if not _is_row(numbers) and not _is_matrix(numbers):
        return text(value) if isinstance(value, tuple) else cell(value)
    rows = entries(numbers)
    if of is not None:
        return "\n".join(f"${total}$" for total in combinations(rows, of, split, name))
    if len(rows) > 1 and _is_list_of_tuples(value):
        return ", ".join(f"${_in_parentheses(row)}$" for row in rows)
    if len(rows) > 1:
        return f"${bracketed(rows)}$"
    (row,) = rows
    if not row:
        return "none"
    return f"${row[0]}$" if len(row) == 1 else f"${_in_parentheses(row)}$"


def _is_row(value: object) -> bool:
    return isinstance(value, list) and all(is_number(x) and not isinstance(x, bool) for x in value)


def _is_matrix(value: object) -> bool:
    return isinstance(value, list) and all(_is_row(x) and len(x) == len(value[0]) for x in value)


def _is_list_of_tuples(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(x, tuple) for x in value)


def _in_parentheses(row: list[str]) -> str:
    return f"({', '.join(row)})"


def _side_by_side_or_stacked(
    rows: list[list[str]], expected_side: str, found_side: str, note: str
) -> Table:
    """Make the table of a comparison, with the two values side by side if they fit.

    Otherwise each expected value stands above the found one. Each of `rows` holds a name, the
    expected value, the found value and the verdict.
    """
    width = sum(max(map(printed_width, column)) for column in list(zip(*rows, strict=True))[1:])
    if width <= WIDEST:
        return Table.of(["", expected_side, found_side, "agree"], rows, note)
    stacked = []
    for name, expected, found, verdict in rows:
        stacked.append([name, expected_side, expected, ""])
        stacked.append(["", found_side, found, verdict])
    return Table.of(["", "", "value", "agree"], stacked, note)
