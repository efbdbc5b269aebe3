import logging
from fractions import Fraction

import galois
import numpy as np
import pandas as pd
import polars as pl
import pytest
import sympy as sp
from oracle import P

from dlsc import show

GF, GF7, GF11 = galois.GF(P), galois.GF(7), galois.GF(11)
HALF = Fraction(1, 2)


@pytest.fixture
def passes(caplog):
    caplog.set_level(logging.DEBUG, "dlsc.checks")
    return caplog


@pytest.mark.parametrize(
    ("expected", "found", "cells"),
    [
        (4, np.int64(4), "$4$ | $4$ | ✓"),
        (True, np.True_, "yes | yes | ✓"),
        (None, None, "None | None | ✓"),
        ("a*b", "a*b", r"a\*b | a\*b | ✓"),
        (HALF, sp.Rational(1, 2), r"$\tfrac{1}{2}$ | $\tfrac{1}{2}$ | ✓"),
        (-5, -GF(5), "$-5$ | $-5$ | ✓"),
        (sp.Integer(-5), -GF(5), "$-5$ | $-5$ | ✓"),
        ([HALF, -1], GF11([6, 10]), r"$(\tfrac{1}{2}, -1)$ | $(-5, -1)$ | ✓ modulo 11"),
        ((6, 4), np.array([[6, 4]]), "$(6, 4)$ | $(6, 4)$ | ✓"),
        ({1, 3}, frozenset({3, 1}), "{1, 3} | {1, 3} | ✓"),
        ({(2, 1), (1, 2)}, {(1, 2), (2, 1)}, "{(1, 2), (2, 1)} | {(1, 2), (2, 1)} | ✓"),
        ({1: [1, -1]}, {1: GF([1, P - 1])}, "{1: [1, -1]} | {1: [1, -1]} | ✓"),
        ([(1, 2), (3, 4)], [(1, 2), (3, 4)], "$(1, 2)$, $(3, 4)$ | $(1, 2)$, $(3, 4)$ | ✓"),
        ([(1, 2), (3,)], [(1, 2), (3,)], "[(1, 2), (3)] | [(1, 2), (3)] | ✓"),
        ([{1}, {2}], [{1}, {2}], "[{1}, {2}] | [{1}, {2}] | ✓"),
        ([], (), "none | none | ✓"),
    ],
)
def test_equal_values_of_any_type_are_both_shown(expected, found, cells, passes):
    shown = show.compare({"x": (expected, found)}, claim="Example 1")
    assert shown.endswith(f"| x | {cells} |")
    assert show.check("Lemma 2", found, expected) is None
    assert passes.messages == ["Example 1, x", "Lemma 2"]


@pytest.mark.parametrize(
    ("expected", "found", "message"),
    [
        (4, 5, "4, got 5"),
        (True, False, "True, got False"),
        ({1}, {2}, "{1}, got {2}"),
        ({1, 2}, (1, 2), "{1, 2}, got (1, 2)"),
        ([1, 2], [1, 2, 0], "[1, 2], got [1, 2, 0]"),
        ([1, 1], 1, "[1, 1], got 1"),
        ([[1, 2], [3, 4]], [1, 2, 3, 4], "[[1, 2], [3, 4]], got [1, 2, 3, 4]"),
        ([[1], [2, 3]], GF([1, 2]), "[[1], [2, 3]], got [1, 2]"),
        (Fraction(1, 3), 0.333, "1/3, got 0.333"),
        ([-4, HALF], GF([P - 5, (P + 1) // 2]), "[-4, 1/2], got [-5, 1/2]"),
        ({1: [4]}, {1: -GF([5])}, "{1: [4]}, got {1: [-5]}"),
        (Fraction(1, 11), GF11(0), "1/11, got 0"),
        (float("nan"), GF11(0), "nan, got 0"),
        (sp.Symbol("a"), GF11(1), "a, got 1"),
        (None, GF11([1]), "None, got [1]"),
        (GF7([1]), GF11([1]), "[1] in GF(7), got [1] in GF(11)"),
        ([2.0], GF11([1]), "[2.0], got [1]"),
        ("1", GF11(1), f"1 (of type str), got 1 (of type {GF11.__name__})"),
    ],
)
def test_a_mismatch_names_the_claim_and_both_values(expected, found, message, passes):
    with pytest.raises(AssertionError) as error:
        show.check("Theorem 5", expected, found, at=(3, np.int64(6)))
    assert str(error.value) == f"Theorem 5 at (3, 6): expected {message}"
    with pytest.raises(AssertionError) as error:
        show.compare({"cost": (expected, found)}, claim="Example 1")
    assert str(error.value) == f"Example 1, cost: expected {message}"
    with pytest.raises(AssertionError, match="in the paper, but"):
        show.compare({"fine": (1, 1), "X": (expected, found)})
    assert not passes.messages


GF8, GF16 = (galois.GF(q, compile="python-calculate") for q in (8, 16))
OTHER_GF8 = galois.GF(8, irreducible_poly="x^3 + x^2 + 1", compile="python-calculate")
AB, BA = pd.Series([1, 2], ["a", "b"]), pd.Series([1, 2], ["b", "a"])


@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: [0, x], lambda x: {"key": (x,)}])
@pytest.mark.parametrize(
    ("expected", "found", "message"),
    [
        (AB, BA, r"labels \[a, b\], got .* labels \[b, a\]"),
        (AB[:1], BA[:1], r"labels \[a\], got .* labels \[b\]"),
        (pd.DataFrame({"x": AB}), pd.DataFrame({"x": BA}), "labels"),
        (pl.DataFrame({"x": [1], "y": [2]}), pd.DataFrame({"y": [1], "x": [2]}), "labels"),
        (pl.DataFrame({"n": [2**60], "x": [0.5]}), [[2**60 + 1, 0.5]], str(2**60 + 1)),
        (GF8([3, 5]), GF16([3, 5]), r"in GF\(2\^3\).* got .* in GF\(2\^4\)"),
        (GF8(3), GF7(3), r"in GF\(7\)"),
        (GF8(3), OTHER_GF8(3), r"modulo x\^3 \+ x\^2 \+ 1"),
    ],
)
def test_entries_that_look_equal_but_mean_different_things_fail(expected, found, message, wrap):
    show.check("Lemma 2", wrap(expected), wrap(expected))
    with pytest.raises(AssertionError, match=message):
        show.check("Lemma 2", wrap(expected), wrap(found))


def test_a_value_without_labels_or_a_field_is_compared_by_its_entries(passes):
    show.check("labels", [1, 2], AB)
    show.check("index", pl.DataFrame({"x": [1, 2]}), pd.DataFrame({"x": AB}))
    show.check("field", [3, 5], GF8([3, 5]))
    show.check("keys", {1: AB, 2: BA}, {2: BA, 1: AB})
    assert passes.messages == ["labels", "index", "field", "keys"]


def test_other_inputs_are_shown_and_not_checked(passes):
    pairs = {"cost": (4, 6), "M": (2, 2)}
    shown = show.compare(pairs, claim="Example 1", same_inputs=False)
    assert "| cost | $6$ |" in shown and "4" not in shown and "✓" not in shown
    assert "The paper's values are for other inputs" in shown
    assert not passes.messages


def test_rows_are_combinations_but_a_number_stays_a_number():
    shown = show.compare({"X": ([2, -1], GF([2, P - 1])), "R": (4, 4)}, of="W")
    assert shown.count("$2W_{1} - W_{2}$") == 2 and "| R | $4$ | $4$ |" in shown


def test_long_values_stand_one_above_the_other():
    row = list(range(2, 14))
    *_, printed, derived = show.compare({"X": (row, GF(row))}, of="W").splitlines()
    assert printed.startswith("| X | in the paper | $2W_{1} +") and printed.count("13W") == 1
    assert derived.startswith("|  | derived here | $2W_{1} +") and derived.endswith("| ✓ |")


def test_a_long_mismatch_is_cut_to_where_the_values_differ():
    found = np.arange(10_000)
    found[5000] = -1
    with pytest.raises(AssertionError, match=r"4999, 5000, 5001.* got .*4999, -1, 5001") as error:
        show.check("Lemma 2", range(10_000), found)
    assert len(str(error.value)) < 1500
