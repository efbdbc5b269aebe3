"""No cost and no M may rise above what release 2342c9e gave on these seeded problems."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest
from released import problem

import dlsc

ROWS = list(csv.DictReader(Path(__file__).with_name("released-costs.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["number"])
def test_no_cost_has_risen(row):
    builder, arguments = problem(int(row["number"]))
    scheme = getattr(dlsc, builder)(**arguments)
    assert scheme.report.ok and scheme.split <= arguments.get("max_split", scheme.split)
    assert scheme.M <= int(row["M"]) and scheme.cost <= Fraction(row["cost"])
