"""Inputs whose meaning would be lost are refused, and inputs that are equal are accepted."""

import pickle
from collections import OrderedDict, defaultdict, namedtuple
from datetime import datetime, timedelta
from enum import Enum
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dlsc
from dlsc.algebra.choice import field_of
from dlsc.inputs.messages import read_messages

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SUM = dlsc.design([1, 1, 1], 3, 2, "integer")
APART = dlsc.baselines.uncoded([1, 1, 1], 3, "integer")


def together(W):
    return SUM.decode(SUM.encode_all(W))


def by_holders(W):
    return SUM.decode(SUM.encode(n, [W[k - 1] for k in SUM.assignment[n]]) for n in (1, 2))


def apart(W):
    """No worker sees two messages, so only the master can compare them."""
    return APART.decode(APART.encode(n, [W[n - 1]]) for n in (1, 2, 3))


every_entry = pytest.mark.parametrize("total", [together, by_holders, apart])

XN, NX = namedtuple("Stats", "x n"), namedtuple("Stats", "n x")


@every_entry
@pytest.mark.parametrize(
    "wrap", [lambda x: x, lambda x: [x, x], lambda x: {"w": x}, lambda x: x._make([[1], [100]])]
)
def test_the_fields_of_a_named_tuple_are_labels(total, wrap):
    with pytest.raises(ValueError, match=r"labels must agree.*\['x', 'n'\].*\['n', 'x'\]"):
        total([wrap(XN(x=1, n=100)), wrap(XN(x=1, n=100)), wrap(NX(x=1, n=100))])


@every_entry
def test_named_tuples_that_agree(total):
    twin = namedtuple("Twin", "x n")
    assert total([XN(1, 100), twin(1, 100), (1, 100)]).tolist() == [[3, 300]]
    value = total([XN(x=[1, 2], n=100), twin(x=[1, 2], n=100), NX(x=[1, 2], n=100)])
    assert type(value) is XN and (value.x.tolist(), value.n.tolist()) == ([[3, 6]], [300])


def test_the_fields_of_a_named_tuple_label_f_and_the_datasets():
    with pytest.raises(ValueError, match="one row of F"):
        dlsc.design([XN(1, 2), NX(1, 3)], 2, 1)
    scheme = dlsc.design(XN(x=1, n=2), 2, 1)
    with pytest.raises(ValueError, match=r"\['n', 'x'\] where \['x', 'n'\] is expected"):
        scheme.encode_all(NX(x=10, n=100))
    assert scheme.decode(scheme.encode_all(XN(x=10, n=100))).tolist() == [210]


EVENTS = pd.DataFrame({"a": [0, 0, 0, 1, 1], "b": [0, 1, 1, 0, 1]})


@every_entry
@pytest.mark.parametrize("shaped", [lambda s: s, pd.Series.unstack, lambda s: s.to_frame().T])
@pytest.mark.parametrize("keys", [["a", "b"], ["b", "a"]])
def test_the_name_of_a_level_is_a_label(total, shaped, keys):
    one, other = (shaped(EVENTS.groupby(by).size()) for by in (keys, keys[::-1]))
    with pytest.raises(ValueError, match=f"level '{keys[0]}'.*level '{keys[1]}'"):
        total([one, one, other])
    assert total([one] * 3)[0].tolist() == (3 * one).to_numpy().tolist()


@every_entry
def test_a_level_without_a_name_agrees_with_any(total):
    by_a, by_b = (EVENTS.groupby(key).size() for key in "ab")
    nameless = by_a.rename_axis(None)
    assert total([nameless, by_a, by_a.to_numpy()]).tolist() == [[9, 6]]
    with pytest.raises(ValueError, match=r"level 'a'.*level 'b'"):
        total([nameless, by_a, by_b])


def test_the_levels_of_the_datasets_must_be_those_of_f():
    weights, swapped = (EVENTS.groupby(by).size() for by in (["a", "b"], ["b", "a"]))
    scheme = dlsc.design(weights, 2, 1)
    with pytest.raises(ValueError, match=r"levels \['b', 'a'\].*reorder_levels"):
        scheme.encode_all(swapped)
    aligned = swapped.reorder_levels(["a", "b"]).reindex(weights.index)
    assert scheme.decode(scheme.encode_all(aligned)).tolist() == [1 + 4 + 1 + 1]


SECOND, NOON = timedelta(seconds=1), datetime(2020, 1, 1, 12)


@every_entry
@pytest.mark.parametrize(
    "message",
    [
        *(pl.DataFrame({"n": [1], "t": [time]}) for time in (SECOND, NOON, NOON.date())),
        pl.DataFrame({"n": [1], "t": [NOON.time()]}),
        pl.DataFrame({"n": [1.0], "t": pl.Series([SECOND], dtype=pl.Duration("ms"))}),
        pd.DataFrame({"n": [1], "t": [SECOND]}),
        [Fraction(1), np.timedelta64(1, "ns")],
        np.array([1, np.timedelta64(1, "ns")], object),
    ],
)
def test_a_time_is_refused_in_any_company(total, message):
    with pytest.raises((TypeError, ValueError), match=r"must (hold|be) numbers"):
        total([message] * 3)


@pytest.mark.parametrize("wrap", [lambda x: x, pl.Series.to_frame])
def test_records_are_refused(wrap):
    records = wrap(pl.Series([{"x": 1, "n": 100}]))
    with pytest.raises(TypeError, match="records as entries"):
        together([records] * 3)


def test_each_column_of_a_frame_keeps_its_own_digits():
    frame = pl.DataFrame({"a": 2**53 + 1, "b": 1.0})
    assert together([frame] * 3).tolist() == [[[3 * 2**53 + 3, 3]]]


Colour = Enum("Colour", "RED BLUE")


@every_entry
@pytest.mark.parametrize("keys", ["ab", Colour, (1, "a"), (None, (1, 2)), (10, 9)])
@pytest.mark.parametrize("kind", [dict, OrderedDict, lambda pairs: defaultdict(lambda: 0, pairs)])
def test_mappings_with_the_same_keys_are_one_structure(total, keys, kind):
    first, second = keys
    pairs = [(second, 100), (first, 1)]
    W = [kind(pairs), dict(pairs[::-1]), kind(pairs[::-1])]
    value = total(W)
    assert type(value) is type(W[0])
    assert [(key, leaf.tolist()) for key, leaf in value.items()] == [(second, [300]), (first, [3])]


def test_a_tree_survives_the_journey():
    W = [{"b": [k, k], "a": {Colour.RED.name: k}} for k in (1, 2, 3)]
    value = SUM.decode(pickle.loads(pickle.dumps(SUM.encode_all(W))))
    assert (value["b"].tolist(), value["a"]["RED"].tolist()) == ([[6, 6]], [6])


@every_entry
@pytest.mark.parametrize("key", ["shape", "todense", "columns", "unit", "iloc", "indexes", "dtype"])
def test_a_key_or_a_field_may_have_any_name(total, key):
    for lookup in dict.__getitem__, dict.get:
        kind = type("Attributes", (dict,), {"__getattr__": lookup})
        assert total([kind({key: k}) for k in (1, 2, 3)])[key].tolist() == [6]
    record = namedtuple("Record", [key, "n"])
    assert total([record(k, 1) for k in (1, 2, 3)]).tolist() == [[6, 3]]


INSTANT = pd.Timestamp(NOON, tz="UTC")


@every_entry
@pytest.mark.parametrize("levels", [1, 2])
@pytest.mark.parametrize(
    "equals",
    [
        ["a", np.str_("a"), "a"],
        [1, np.int64(1), 1.0],
        [0.5, np.float32(0.5), np.float64(0.5)],
        [INSTANT, INSTANT.tz_convert("Asia/Tokyo"), INSTANT.to_pydatetime()],
        [NOON, pd.Timestamp(NOON), np.datetime64(NOON)],
        [SECOND, pd.Timedelta(SECOND), np.timedelta64(1, "s")],
    ],
)
def test_equal_labels_agree_however_they_print(total, equals, levels):
    for dtype in object, None:
        indexes = [pd.Index([label], dtype) for label in equals]
        if levels == 2:
            indexes = [pd.MultiIndex.from_arrays([index, [0]]) for index in indexes]
        assert total([pd.Series([1], index) for index in indexes]).tolist() == [[3]]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (1, "1"),
        (INSTANT, INSTANT.tz_localize(None)),
        (INSTANT, pd.Timestamp(NOON, tz="Asia/Tokyo")),
        (INSTANT, INSTANT + pd.Timedelta(1, "ns")),
    ],
)
def test_labels_that_only_look_alike_are_refused(one, other):
    with pytest.raises(ValueError, match="labels must agree"):
        together([pd.Series([1], [label]) for label in (one, one, other)])


def test_each_array_has_its_place_its_name_and_its_type():
    message = OrderedDict(w=np.full((2, 3), 5, np.float16), count=7, layers=[np.float32(2), None])
    messages = read_messages(field_of("real"), "real", [message], [1])
    assert messages.rows.tolist() == [[7, 2, 5, 5, 5, 5, 5, 5]]
    assert messages.form.names == ["['count']", "['layers'][0]", "['w']"]
    assert messages.form.lengths == (1, 1, 6)
    assert messages.precisions == [(2**-52, 2**-23, 2**-10)]


@pytest.mark.parametrize("marks", [(1, 0), (True, False), (np.True_, np.False_), (1.0, np.nan)])
def test_a_table_of_zeros_and_ones_is_not_read_by_its_keys(marks):
    yes, no = marks
    table = {n: {k: no if k == (n + 1) % 3 + 1 else yes for k in (1, 2, 3)} for n in (1, 2, 3)}
    with pytest.raises(ValueError, match=r"worker 1 has .* for dataset 3.*only the datasets"):
        dlsc.design([1, 1, 1], 3, 2, assignment=table)
    held = {n: {k: yes for k in row if row[k] is yes} for n, row in table.items()}
    assert dlsc.design([1, 1, 1], 3, 2, assignment=held, max_split=1).cost == 2
