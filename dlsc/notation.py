"""Write numbers, sets, sums and tables in the paper's notation, for messages and displays."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby, zip_longest
from typing import Any

LARGE_PRIME = 2**20  # modulo a prime of this size or more, a residue may be shown as a fraction
CHANCE_BITS = 14  # a fraction must be this many bits shorter than p, so that few residues have one
LONGEST_FRACTION = 10**9  # the largest numerator × denominator of a fraction that is shown
MOST_LISTED = 12  # a list of up to this many numbers or names is written out in full
LEADING_NAMES = 9  # a longer list of names keeps this many before its dots
SHORTEST_RUN = 4  # dots replace the middle of a run of at least this many consecutive numbers
LONGEST_WHOLE = 10**6  # whole numbers below this are easy to read in full
PAGE_WIDTH = 86  # the number of digits that fit on a line of the PDF that nbconvert makes
COLUMN_GAP = 2  # the space between two columns of a table in that PDF, in digits


def braces(labels: Iterable[int]) -> str:
    """Write numbers as a sorted set. In a long set, dots shorten stretches of consecutive ones.

    >>> braces([3, 1]), braces([*range(1, 30), 44])
    ('{1, 3}', '{1, …, 29, 44}')
    """
    ordered = sorted(labels)
    if len(ordered) <= MOST_LISTED:
        return "{" + ", ".join(map(str, ordered)) + "}"
    parts = []
    for run in _consecutive_runs(ordered):
        if len(run) >= SHORTEST_RUN:
            parts.append(f"{run[0]}, …, {run[-1]}")
        else:
            parts.extend(map(str, run))
    return "{" + ", ".join(parts) + "}"


def _consecutive_runs(ordered: Iterable[int]) -> list[list[int]]:
    """Split increasing integers into lists of consecutive ones: 1, 2, 5 gives [1, 2] and [5]."""
    runs = groupby(enumerate(ordered), key=lambda pair: pair[1] - pair[0])
    return [[label for _, label in run] for _, run in runs]


def small(x: int, p: int) -> Fraction | None:
    """Return a fraction of small integers that is congruent to x modulo the prime p, or None.

    This is rational reconstruction: Euclid's algorithm stops at a numerator and a denominator so
    small that a random residue is unlikely to equal such a fraction. For p below `LARGE_PRIME`, the
    result is always the congruent integer nearest to 0.

    >>> p = 2**31 - 1
    >>> print(small(-29 * pow(2, -1, p) % p, p), small(p - 6, p), small(10, 11))
    -29/2 -6 -1
    """
    if p < LARGE_PRIME:
        return Fraction(_nearest_zero(x, p))
    if x == 0:
        return Fraction(0)
    longest = min(p >> CHANCE_BITS, LONGEST_FRACTION)
    # Modulo p, top / bottom is x at every step, while top shrinks and bottom grows.
    previous_top, top = p, x
    previous_bottom, bottom = 0, 1
    while top:
        if top * abs(bottom) <= longest:
            return Fraction(top, bottom)
        quotient, remainder = divmod(previous_top, top)
        previous_top, top = top, remainder
        previous_bottom, bottom = bottom, previous_bottom - quotient * bottom
    return None


def readable(x: int, p: int) -> Fraction | int:
    """Return x modulo the prime p in a form that is easy to read.

    That is a congruent fraction with a small numerator and denominator if there is one, and
    otherwise the congruent integer nearest to 0.
    """
    reading = small(x, p)
    return _nearest_zero(x, p) if reading is None else reading


def is_long(x: int, p: int) -> bool:
    """Say whether the residue x modulo the prime p has no short written form.

    That is so if x needs seven digits or more, even as a negative number, and is congruent to no
    fraction with a small numerator and denominator.
    """
    return abs(_nearest_zero(x, p)) >= LONGEST_WHOLE and small(x, p) is None


def prime(p: int) -> str:
    """Write a prime in LaTeX, as a power of 2 minus 1 if it has that form.

    >>> prime(2**61 - 1), prime(10**9 + 7)
    ('2^{61} - 1', '1000000007')
    """
    bits = p.bit_length()
    return f"2^{{{bits}}} - 1" if p == 2**bits - 1 else str(p)


def _nearest_zero(x: int, p: int) -> int:
    """Return whichever of x and x - p is nearer to 0."""
    return x if 2 * x <= p else x - p


def number(x: Any, p: int = 0, hide: bool = False) -> str:
    """Write a number in LaTeX. If p is not 0, x is a residue modulo the prime p.

    With `hide`, a residue that is congruent to no fraction of small integers is written as a star.
    """
    if p:
        return _residue(int(x), p, hide)
    if isinstance(x, complex):
        if x.imag:
            sign = "-" if x.imag < 0 else "+"
            return f"({_float(x.real)}{sign}{_float(abs(x.imag))}i)"
        return _float(x.real)
    if isinstance(x, float):
        return _float(x)
    return _fraction(x)


def _residue(x: int, p: int, hide: bool) -> str:
    if hide and small(x, p) is None:
        return r"{\ast}"
    return _fraction(readable(x, p))


def _float(x: float) -> str:
    """Write a float in LaTeX, to about three digits.

    Only a whole number is written without a decimal point or an exponent: 1.0001 becomes 1.00, and
    250.3 stays 250.3.
    """
    if not math.isfinite(x):
        return str(x).replace("inf", r"\infty").replace("nan", r"\mathrm{NaN}")
    if abs(x) < LONGEST_WHOLE and math.isclose(x, round(x)):
        return str(round(x))
    digits, _, power = f"{x:.3g}".partition("e")
    if power:
        return rf"{digits}\cdot 10^{{{int(power)}}}"
    if "." in digits:
        return digits
    return f"{x:.2f}" if abs(x) < 10 else f"{x:.1f}"


def _fraction(x: Fraction | int) -> str:
    if x.denominator == 1:
        return str(x.numerator)
    sign = "-" if x.numerator < 0 else ""
    return rf"{sign}\tfrac{{{abs(x.numerator)}}}{{{x.denominator}}}"


def combination(coefficients: Iterable[str], names: Iterable[str]) -> str:
    """Write a linear combination in LaTeX, leaving out the terms whose coefficient is 0.

    >>> combination(["-2", "0", "1"], ["W_1", "W_2", "W_3"])
    '-2W_1 + W_3'
    >>> combination(["a - 1", "-1"], ["W_1", "W_2 + W_3"])
    '(a - 1)W_1 - (W_2 + W_3)'
    """
    total = ""
    for coefficient, name in zip(coefficients, names, strict=True):
        if coefficient == "0":
            continue
        term = _term(coefficient, name)
        if not total:
            total = term
        elif term.startswith("-"):
            total += f" - {term[1:].lstrip()}"
        else:
            total += f" + {term}"
    return total or "0"


def _term(coefficient: str, name: str) -> str:
    """Write a coefficient times a name in LaTeX, with brackets round either one that is a sum."""
    if _is_sum(name) or re.match(r"[-\d]", name):
        name = f"({name})"
    if coefficient in ("1", "-1"):
        return coefficient.removesuffix("1") + name
    if _is_sum(coefficient):
        return f"({coefficient}){name}"
    ends_in_a_command = re.search(r"\\[A-Za-z]+$", coefficient)
    return f"{coefficient} {name}" if ends_in_a_command else coefficient + name


def _is_sum(formula: str) -> bool:
    """Say whether a LaTeX formula has a plus or minus between two terms, outside all brackets."""
    depth = 0
    for token in re.findall(r"[_^][-+]|\\pm|\\mp|.", formula.lstrip("- ")):
        if token in ("(", "[", "{"):
            depth += 1
        elif token in (")", "]", "}"):
            depth -= 1
        elif depth == 0 and token in ("+", "-", r"\pm", r"\mp"):
            return True
    return False


def message_names(K: int, split: int = 1, letter: str = "W") -> list[str]:
    """Return the LaTeX names W_1, …, W_K of the messages.

    If each message is cut into `split` pieces, return the names W_{k,j} of the pieces instead:
    first all those of message 1, then those of message 2, and so on.
    """
    datasets = range(1, K + 1)
    if split <= 1:
        return [f"{letter}_{{{k}}}" for k in datasets]
    pieces = range(1, split + 1)
    return [f"{letter}_{{{k},{j}}}" for k in datasets for j in pieces]


def dataset_names(labels: Sequence[int]) -> str:
    """List the datasets with these numbers in one formula, with dots if they are many."""
    names = [f"D_{{{k}}}" for k in labels]
    if not names:
        return "nothing"
    if len(names) > MOST_LISTED:
        names = [*names[:LEADING_NAMES], r"\ldots", names[-1]]
    return "$" + ", ".join(names) + "$"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    r"""Return a Markdown table that also prints well through nbconvert, which uses pandoc.

    Pandoc drops `<br>`, so each further line of a cell gets a row of its own. Pandoc takes a
    column's width from the number of dashes under its heading, so we write as many dashes as the
    cells need.

    >>> print(table(["worker", "sends"], [[1, "$X_1$\n$X_2$"]]))
    | worker | sends |
    | :------ | :----- |
    | 1 | $X_1$ |
    |  | $X_2$ |
    """
    headings = [str(heading).replace("\n", " <br>") for heading in header]
    body: list[Sequence[str]] = []
    for row in rows:
        lines_of_cells = [str(cell).split("\n") for cell in row]
        body += zip_longest(*lines_of_cells, fillvalue="")
    dashes = [":" + "-" * width for width in _column_widths([headings, *body])]
    return "\n".join(f"| {' | '.join(row)} |" for row in [headings, dashes, *body])


def _column_widths(rows: list[Sequence[str]]) -> list[int]:
    """Return a printed width for each column of a table, with the width of a digit as the unit.

    Each column gets room for its longest word. The rest of the page's width is shared out in
    proportion to what each column needs to avoid line breaks.
    """
    columns = list(zip(*rows, strict=True))
    full = [max(map(printed_width, column)) for column in columns]
    least = [max(map(_longest_word, column)) for column in columns]
    spare = PAGE_WIDTH - COLUMN_GAP * len(columns) - sum(least)
    wanted = max(sum(full) - sum(least), 1)
    share = min(max(spare / wanted, 0), 1)
    widths = [low + share * (high - low) for low, high in zip(least, full, strict=True)]
    return [max(round(width), 1) for width in widths]


def _longest_word(cell: str) -> int:
    """Estimate the width, in digits, of the widest part of a cell that LaTeX cannot break."""
    widths = [0]
    for word in re.findall(r"\$[^$]+\$|\S+", cell):
        terms = [word] if r"\begin" in word else re.split(" [-+=] ", word)
        widths += map(printed_width, terms)
    return max(widths)


def printed_width(source: str) -> int:
    r"""Estimate how many digits wide a text with LaTeX in it is, once it is typeset.

    >>> printed_width(r"$\tfrac{1}{12}W_{3}$"), printed_width(r"1 & 2 \\ 30 & 4")
    (5, 6)
    """
    source = re.sub(r"\\tfrac{(\d+)}{(\d+)}", lambda found: max(found.groups(), key=len), source)
    source = re.sub(r"\\(begin|end)\{\w+\}|\\[a-zA-Z]+", "x", source)
    source = re.sub(r"[${}_^]", "", source)
    source = re.sub("[A-Z]", "xx", source)  # a capital is nearly as wide as two digits
    return max(len(line.strip()) for line in re.split(r"\\\\|\n", source))
