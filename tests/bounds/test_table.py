"""The table of the points that the paper leaves open."""

import csv
import random
from fractions import Fraction

import pytest
from oracle import assert_serves

import dlsc
from tools import code_first, every_assignment, open_region

ROWS = {}
for line in csv.DictReader(open_region.TABLE.read_text(encoding="utf-8").splitlines()):
    ROWS[tuple(int(line[name]) for name in ("K", "N", "Nr", "Kc"))] = line
SETTLED = [point for point, row in ROWS.items() if row["best_cost"] == row["converse"]]


def points_with(column, source):
    """The points whose entry in that column begins with `source`, the smallest first."""
    return sorted(point for point, row in ROWS.items() if row[column].startswith(source))


def test_it_has_every_open_point_with_its_bounds_in_order():
    assert list(ROWS) == open_region.points()
    for row in ROWS.values():
        names = "theorem1", "cutset", "strongest", "converse", "best_cost", "cost", "cyclic"
        values = [Fraction(row[name]) for name in names]
        assert values == sorted(values), row


def test_one_more_row_never_costs_less():
    for (K, N, Nr, Kc), row in ROWS.items():
        if harder := ROWS.get((K, N, Nr, Kc + 1)):
            for name in "strongest", "converse", "best_cost", "cost":
                assert Fraction(row[name]) <= Fraction(harder[name]), row


def test_a_sample_and_each_borrowed_code_is_current_and_proved():
    """A borrowed code is one that was designed for more rows than the point has."""
    quick = [point for point, row in ROWS.items() if point[0] * int(row["split"]) <= 100]
    borrowed = [point for point, row in ROWS.items() if int(row["designed_for"]) > point[3]]
    for point in random.Random(0).sample(quick, 10) + borrowed:
        code = open_region.designed((*point[:3], int(ROWS[point]["designed_for"])))
        line = open_region.row(point, code)
        assert line["evidence"] == "proved"
        assert line | open_region.best_columns(point, line) == ROWS[point], "make table"


def test_a_cost_that_certify_rejects_is_neither_called_proved_nor_taken_as_the_best():
    point = 12, 4, 3, 5
    F = open_region.designed(point).F
    repeated_row = dlsc.design(F[[0, 1, 2, 3, 3]], N=4, Nr=3, max_split=2)
    line = open_region.row(point, repeated_row)
    assert line["evidence"] == "verified only"
    assert open_region.best_cost(point, line)[0] > repeated_row.cost


@pytest.mark.parametrize(
    ("column", "source"),
    [
        ("best_cost_from", "code first"),
        ("best_cost_from", "design with max_split"),
        ("converse_from", "cut-set formula"),
        ("converse_from", "surplus formula"),
        ("converse_from", "solver"),
        ("converse_from", "every assignment"),
    ],
)
def test_the_smallest_point_from_each_source_is_current(column, source):
    point = points_with(column, source)[0]
    stored = ROWS[point]
    assert stored | open_region.best_columns(point, stored) == stored, "make table"


def test_a_code_with_a_larger_split_decodes_at_its_stored_cost():
    point = points_with("best_cost_from", "design with max_split")[0]
    scheme = open_region.designed(point, open_region.LARGER_SPLIT[point])
    assert_serves(scheme, scheme.F.tolist())
    assert scheme.cost == Fraction(ROWS[point]["best_cost"]) < Fraction(ROWS[point]["cost"])


def test_the_list_of_assignments_confirms_the_solver_at_the_settled_points_of_five_workers():
    solved = [point for point in points_with("converse_from", "solver") if point in SETTLED]
    solved = [point for point in solved if point[1] == 5]
    assert solved
    for K, N, Nr, Kc in solved:
        assert str(every_assignment.least_bound(K, N, Kc)) == ROWS[K, N, Nr, Kc]["converse"]


def test_no_certified_cost_is_one_that_Q_rules_out():
    for point, row in ROWS.items():
        assert code_first.Q(*point, t=Fraction(row["best_cost"]) / point[2]) >= 0, row


def test_the_manual_gives_the_counts_of_the_table():
    by_solver = [point for point in SETTLED if ROWS[point]["converse_from"] == "solver"]
    page = open_region.TABLE.parent.parent / "docs" / "results.md"
    text = " ".join(page.read_text(encoding="utf-8").split())
    assert f"at {len(SETTLED)} of the {len(ROWS)} points" in text
    assert f"At {len(by_solver)} of the settled points, the lower bound rests" in text
    assert {row["evidence"] for row in ROWS.values()} == {"proved"}, "the manual says all are"
    assert points_with("best_cost_from", "Theorem 2") == [], "the manual says all are certified"
