"""Over the reals, each array of a message is judged alone, and a warning says where and why."""

import re
from collections import namedtuple
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.linalg import norm

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PAIRS = dlsc.paper_scheme([[1.0, 1, 0], [0, 1, 1]], 3, 2)
TREND = np.array([np.ones(11), np.arange(1, 12)])
IN_PIECES, WHOLE = (dlsc.design(TREND, 6, 4, max_split=most) for most in (None, 1))
Record = namedtuple("Record", ["revenue", "rate", "share"])


def decoded(scheme, messages, workers=(3, 4, 5, 6)):
    return scheme.decode(
        scheme.encode(n, [messages[k - 1] for k in scheme.assignment[n]]) for n in workers
    )


@pytest.mark.parametrize("length", [1, 50, 10_000])
@pytest.mark.parametrize("others", [{}, {"n": 60_000}, {f"x{i}": np.ones(9) for i in range(300)}])
def test_other_arrays_do_not_turn_a_refusal_into_a_number(others, length):
    W = [{"w": np.full(length, x)} | others for x in (1e-12, 1e-12, 1e4)]
    with pytest.raises(dlsc.NotDecodable, match=r"\['w'\].*W3, to one scale") as refusal:
        decoded(PAIRS, W, (2, 3))
    least, most = re.search(r"from (\S+) to (\S+),", str(refusal.value)).groups()
    for told, size in (least, 1e-12), (most, 1e4):
        assert 1 / 4 < float(told) / (size * length**0.5) < 4


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("count", [60_000, 1e15])
def test_a_spare_answer_does_no_harm_beside_a_count(count, seed):
    regions, w = np.array([[1.0, 1, 0, 0], [0, 0, 1, 1]]), [1.1e-9, 2.2e-9, 3e-9, 1e4]
    held = {1: [1, 2, 3, 4], 2: [1, 2], 3: [3], 4: [4]}
    scheme = dlsc.design(regions, 4, 3, assignment=held, seed=seed)
    for workers in (2, 3, 4), (1, 2, 3, 4):
        value = decoded(scheme, [{"w": x, "n": count} for x in w], workers)
        assert value["w"] == pytest.approx(regions @ w, rel=1e-8, abs=0)


def test_a_frozen_layer_beside_300_short_arrays_is_exactly_zero():
    rng = np.random.default_rng(0)
    W = [dict(enumerate(rng.random((300, 4)))) | {150: np.zeros(4)} for _ in range(11)]
    value = decoded(IN_PIECES, W)
    assert IN_PIECES.split == 5 and not value[150].any()
    assert value[151] == pytest.approx(TREND @ [w[151] for w in W])


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_an_optimisers_state_is_told_the_cure_that_works(kind):
    rng = np.random.default_rng(0)
    scales = {"step": 1e4, "exp_avg": 1e-3, "exp_avg_sq": 1e-12}
    W = [{name: (s * rng.random(20)).astype(kind) for name, s in scales.items()} for _ in range(11)]
    with pytest.raises(dlsc.AccuracyWarning, match=r"max_split=1.*In \['exp_avg_sq'\], row"):
        decoded(IN_PIECES, W)
    expected = TREND @ [w["exp_avg_sq"] for w in W]
    assert decoded(WHOLE, W)["exp_avg_sq"] == pytest.approx(expected, rel=1e-9, abs=0)


def test_pieces_are_not_blamed_for_a_stale_copy_or_altered_symbols():
    W = [{"n": 1e6, "w": np.ones(20)}] * 11
    answers = IN_PIECES.encode_all(W)
    stale = IN_PIECES.encode_all([{"n": 1e6, "w": np.full(20, 1.00001)}] * 11)[3]
    altered = replace(answers[3], symbols=answers[3].symbols + 1)
    for third, cause in (stale, "contradict each other"), (altered, "unchanged and unrounded"):
        with pytest.warns(dlsc.AccuracyWarning, match=cause) as caught:
            IN_PIECES.decode([third, answers[4], answers[5], answers[6]])
        assert "max_split" not in str(caught[0].message)


def tables(scales):
    rng = np.random.default_rng(0)
    return [
        {name: s * (1 + rng.random(12)) for name, s in zip(Record._fields, scales, strict=False)}
        for _ in range(11)
    ]


FRAMES = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "unnamed columns": lambda table: pd.DataFrame(pd.DataFrame(table).to_numpy()),
    "in a dict": lambda table: {"n": 1, "table": pd.DataFrame(table)},
    "a list of frames": lambda table: 2 * [pd.DataFrame(table)],
    "column means": lambda table: pd.DataFrame(table).mean(),
    "a named tuple": lambda table: Record(table["revenue"][0], table["rate"][0], 0.0),
}


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_a_frame_with_a_large_column_and_a_small_one(frame):
    W = list(map(frame, tables([1e10, 1e-3])))
    told = r"5 pieces.*max_split=1.*smallest column is only \de-1[34] times"
    with pytest.raises(dlsc.AccuracyWarning, match=told):
        decoded(IN_PIECES, W)
    decoded(WHOLE, W)
    decoded(IN_PIECES, list(map(frame, tables([1e3, 1]))))


def test_a_frame_is_told_if_only_one_worker_passes_one_or_if_it_is_the_stack():
    W = list(map(pd.DataFrame, tables([1e10, 1e-3])))
    answers = IN_PIECES.encode_all([frame.to_numpy() for frame in W])
    answers[4] = IN_PIECES.encode_all(W)[4]
    stack = pd.DataFrame([frame.mean() for frame in W])
    for X in answers, IN_PIECES.encode_all(stack):
        with pytest.raises(dlsc.AccuracyWarning, match="smallest column"):
            IN_PIECES.decode(X[n] for n in (3, 4, 5, 6))
    rates = TREND @ [frame["rate"] for frame in W]
    assert decoded(WHOLE, W)[..., 1] == pytest.approx(rates, rel=1e-10, abs=0)


def test_frames_with_columns_of_zeros_or_without_rows_are_quiet():
    for W in tables([1, 0]), tables([0, 0]), 11 * [{"a": [], "b": []}]:
        value = decoded(IN_PIECES, [{"n": 1, "table": pd.DataFrame(table)} for table in W])
        assert value["n"] == pytest.approx([11, 66])


def test_rounding_in_a_gradient_that_should_be_zero_can_be_recognised_and_filtered():
    rng, scheme = np.random.default_rng(0), dlsc.design([1.0, 1, 1], 3, 2)
    weight = rng.standard_normal(500).astype(np.float32)
    noise = rng.normal(0, 1e-8, (2, 2, 2, 100)).astype(np.float32)  # each holder rounds differently
    answers = [
        scheme.encode(n, [{"weight": weight, "bias": b, "bias2": c / 2} for b, c in noise[n - 1]])
        for n in (1, 2)
    ]
    with pytest.warns(dlsc.AccuracyWarning, match=r"true value is 0.*In \['bias2?'\]") as caught:
        scheme.decode(answers)
    text = str(caught[0].message)
    terms, largest = re.search(r"the terms (\S+); .* have size (\S+)\.", text).groups()
    assert 1e-7 / 3 < float(terms) < 1e-6 and 1 / 3 < float(largest) / (3 * norm(weight)) < 3
    assert re.search(r"1 more.*\['bias2?'\]", text)  # so that one array does not hide another
    assert issubclass(dlsc.AccuracyWarning, RuntimeWarning)


def test_the_last_array_is_rehearsed_even_if_they_are_too_many_for_one_batch():
    one, both = np.eye(100), {1: [1, 2], 2: [1, 2]}
    sent = {1: np.hstack([one, one]), 2: np.hstack([one, -one])}
    scheme = dlsc.Scheme([1.0, 0], 2, both, sent, split=100)
    ordinary = dict.fromkeys(range(3000), 1.0)
    with pytest.raises(dlsc.NotDecodable, match=r"decoding \[2999\].*W2"):
        decoded(scheme, [ordinary, ordinary | {2999: 1e20}], (1, 2))


def test_the_manuals_clamp_mends_a_mean_of_squares_that_rounding_made_negative():
    F = np.array([[0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5]])
    W = np.random.default_rng(0).random((4, 1000)) * 1e-6
    W[:2, 1:] = 0
    value = decoded(dlsc.paper_scheme(F, 4, 3), W, (2, 3, 4))
    assert -1e-18 < value.min() < 0
    assert np.sqrt(np.maximum(value, 0)) == pytest.approx(np.sqrt(F @ W), abs=1e-9)
    manual = (Path(__file__).parents[2] / "docs/inputs.md").read_text(encoding="utf-8")
    assert "np.maximum(result, 0)" in manual
