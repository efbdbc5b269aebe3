"""Each kind of message that users have is decoded correctly, or refused with a clear error."""

from collections import Counter, OrderedDict, UserDict, deque, namedtuple
from dataclasses import asdict, dataclass
from fractions import Fraction
from types import MappingProxyType

import galois
import ml_dtypes
import numpy as np
import optree
import pandas as pd
import polars as pl
import pytest
import scipy.sparse
from oracle import P, assert_serves

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
FIELDS = [None, "integer", 101, "real"]
every_field = pytest.mark.parametrize("field", FIELDS)
F2 = [[1, 1, 1], [1, 2, 3]]


def total(W, field=None, F=(1, 1, 1)):
    """Decode from workers 1 and 2, each of which is handed only its own messages."""
    scheme = dlsc.design(F, 3, 2, field)
    return scheme.decode(scheme.encode(n, [W[k - 1] for k in scheme.assignment[n]]) for n in (1, 2))


def same(value, expected):
    return np.shape(value) == np.shape(expected) and np.allclose(value.tolist(), expected)


@every_field
@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: {"w": x}, lambda x: [x]])
def test_a_generator_may_refill_one_buffer(field, wrap):
    def refilled(values):
        buffer = np.zeros(1, np.uint32)
        for value in values:
            buffer[:] = value
            yield wrap(buffer)

    scheme = dlsc.design([1, 1, 1], 3, 2, field)
    for X in (
        scheme.encode_all(refilled([1, 2, 3])),
        [scheme.encode(n, refilled(scheme.assignment[n])) for n in (1, 2)],
    ):
        value = scheme.decode(X)
        assert (value["w"] if isinstance(value, dict) else value).item() == pytest.approx(6)


def test_an_endless_generator_is_refused():
    with pytest.raises(ValueError, match="messages for 3 datasets"):
        dlsc.design([1, 1, 1], 3, 2).encode_all(iter(int, 1))


@every_field
def test_messages_by_label(field):
    held, W = {1: [1, 2], 2: [2, 3], 3: [3, 1]}, {3: 3, 1: 1, 2: 2}
    scheme = dlsc.design(F2, 3, 2, field, assignment=held)
    X = [scheme.encode(n, MappingProxyType({k: W[k] for k in held[n]})) for n in (2, 3)]
    assert same(scheme.decode(X), [6, 14]) and same(scheme.decode(scheme.encode_all(W)), [6, 14])
    with pytest.raises(ValueError, match=r"labelled \[0, 2\] for the datasets \{1, 3\}"):
        scheme.encode(3, {0: 1, 2: 3})


def test_messages_by_position_keep_the_sorted_order_and_warn():
    held = {1: [1, 2], 2: {3, 2}, 3: [3, 1]}
    sent = {1: [2, 1, 0], 2: [0, 1, 2], 3: [-1, 0, 1]}
    for scheme in dlsc.design(F2, 3, 2, assignment=held), dlsc.Scheme(F2, 2, held, sent):
        X2 = scheme.encode(2, [20, 30])
        with pytest.warns(RuntimeWarning, match=r"sorted order \(1, 3\)"):
            X3 = scheme.encode(3, [10, 30])
        assert scheme.decode([X2, X3]).tolist() == [60, 140]


AB, BA = pd.Series({"a": 3, "b": 1}), pd.Series({"b": 3, "a": 1})
LONG = pd.Series(1, index=range(50))


@every_field
@pytest.mark.parametrize(
    ("one", "other"),
    [
        (AB, BA),
        (AB.to_frame(), BA.to_frame()),
        (AB.to_frame().T, BA.to_frame().T),
        (pl.DataFrame({"a": [3], "b": [1]}), pl.DataFrame({"b": [3], "a": [1]})),
        ([AB, AB], [AB, BA]),
        ({"x": [1], "y": AB}, {"x": [1], "y": BA}),
        (LONG, LONG.set_axis([*range(48), 49, 48])),
    ],
)
def test_labels_that_differ_are_refused(field, one, other):
    scheme = dlsc.design([1, 1, 1], 3, 2, field)
    with pytest.raises(ValueError, match=r"labels must agree, but .*W1 has.* W2 has.*reindex"):
        scheme.encode(1, [one, other])
    X = [scheme.encode(1, [one, one]), scheme.encode(2, [other, other])]
    with pytest.raises(ValueError, match=r"worker 1 has.* worker 2 has.*reindex"):
        scheme.decode(X)


def test_equal_labels_of_another_type_agree():
    days = pd.to_datetime(["2020-01-01", "2020-01-02"])
    for labels in (
        [[0, 1], pd.Index([0, 1], object), [0.0, 1.0]],
        [days.as_unit(unit) for unit in ("s", "ns", "ms")],
        [(days - days[0]).as_unit(unit) for unit in ("s", "ns", "ms")],
        [["rows", "columns"]] * 3,
    ):
        assert total([pd.Series([3, 1], index) for index in labels]).tolist() == [[9, 3]]


def test_labels_of_stacked_messages_and_of_f():
    scheme = dlsc.design([1, 1, 1], 3, 2)
    X1 = scheme.encode(1, pd.DataFrame([AB, AB], index=[1, 2]))
    assert scheme.decode([X1, scheme.encode(2, [AB, AB.to_numpy()])]).tolist() == [[9, 3]]
    with pytest.raises(ValueError, match="labels must agree"):
        scheme.decode([X1, scheme.encode(2, pd.DataFrame([BA, BA]))])
    with pytest.raises(ValueError, match="labels must agree, but one row of F"):
        dlsc.design([AB, BA], 2, 1)


MASKED = np.ma.masked_equal([1, -999], -999)


def boxed(x):
    box = np.empty(1, object)
    box[0] = x
    return box


@every_field
@pytest.mark.parametrize(
    "message",
    [
        MASKED,
        [MASKED],
        [[MASKED]],
        deque([MASKED]),
        [1, np.ma.masked],
        {"w": MASKED},
        boxed(MASKED),
    ],
)
def test_masks_are_refused_at_any_depth(field, message):
    with pytest.raises(ValueError, match=r"masked.*filled"):
        total([message] * 3, field)
    with pytest.raises(ValueError, match=r"masked.*filled"):
        dlsc.design([MASKED, MASKED], 2, 1, field)
    assert same(total([np.ma.array([1, 2])] * 3, field), [[3, 6]])


Pair = namedtuple("Pair", "weight bias")


@every_field
@pytest.mark.parametrize("Kc", [2, 3])  # the second has a split of 2
def test_layers_come_back_in_their_structure(field, Kc):
    F = np.array([*F2, [1, 4, 9]][:Kc])
    scale = F @ [1, 2, 3]

    def layers(k):
        return {
            "z": Pair(np.full((2, 3), k), np.full(3, k, np.uint8)),
            "a": [np.full(2, k), np.full(2, k)],
            "loss": k,
            "plain": [[k, k], [k, k]],
        }

    value = total([layers(k) for k in (1, 2, 3)], field, F)
    assert list(value) == ["z", "a", "loss", "plain"]
    assert type(value["z"]) is Pair and type(value["a"]) is list
    leaves = [*value["z"], *value["a"], value["loss"], value["plain"]]
    for leaf, shape in zip(leaves, [(2, 3), (3,), (2,), (2,), (), (2, 2)], strict=True):
        assert same(leaf, np.multiply.outer(scale, np.ones(shape)))
        assert isinstance(leaf, galois.FieldArray) == (field in (None, 101))

    weight, bias = total([[np.full((2, 2), k), np.full(2, k)] for k in (1, 2, 3)], field, F)
    assert same(weight[:, 1, 0], scale) and same(bias[:, 1], scale)


def test_other_mappings_and_arrays_of_layers():
    for kind in Counter, UserDict, MappingProxyType:
        assert total([kind({"a": 2, "b": 1})] * 3)["a"].tolist() == [6]
    layers = np.array([np.ones(2, int), np.ones(3, int)], object)
    assert [leaf.tolist() for leaf in total([layers] * 3)] == [[[3, 3]], [[3, 3, 3]]]


def test_keys_match_by_name_and_equal_layers_stay_one_array():
    value = total([{"a": 1, "b": 10}, {"b": 20, "a": 2}, {"a": 3, "b": 30}], "integer")
    assert {key: leaf.tolist() for key, leaf in value.items()} == {"a": [6], "b": [60]}
    assert total([OrderedDict(w=np.ones(2))] * 3, "real")["w"] == pytest.approx(np.full((1, 2), 3))
    assert total([[np.ones(2, int), np.ones(2, int)]] * 3).tolist() == [[[3, 3], [3, 3]]]


@pytest.mark.parametrize(
    ("other", "text"),
    [
        ({"b": [1, 2]}, r"at \['a'\], W1 has \(2,\) and W2 has no array"),
        ({"a": [1]}, r"at \['a'\], W1 has \(2,\) and W2 has \(1,\)"),
        ([1, 2], r"W2 has \(2,\)"),
        ({"a": [1, 0.5]}, r"W2\['a'\] has 0.5"),
        ({"a": None}, "None"),
        (None, "W2 has None"),
        ({}, "must hold an array or a number"),
    ],
)
def test_structures_that_differ_are_refused(other, text):
    with pytest.raises(ValueError, match=text):
        total([{"a": [1, 2]}, other, {"a": [1, 2]}])


class OnlyConvertible:
    def __init__(self, values):
        self.values = values

    def __array__(self, dtype=None, copy=None):
        return np.array(self.values, dtype)


@every_field
@pytest.mark.parametrize(
    "form",
    [
        lambda A: np.array(A, ml_dtypes.bfloat16),
        lambda A: np.array(A, ml_dtypes.float8_e4m3fn),
        lambda A: pl.DataFrame(A, orient="row"),
        lambda A: pl.DataFrame(A, orient="row").cast({"column_0": pl.Float32}),
        lambda A: [pl.Series(row) for row in A],
        lambda A: [scipy.sparse.csr_matrix(row) for row in A],
        OnlyConvertible,
    ],
)
def test_other_array_types(field, form):
    W = [[1, 0], [2, 1], [3, 0]]
    scheme = dlsc.design(form(F2), 3, 2, field or P)
    assert same(scheme.decode(scheme.encode_all(form(W))).reshape(2, 2), [[6, 1], [14, 2]])
    assert same(total([form(W)] * 3, field).reshape(3, 2), np.multiply(3, W))


def test_what_a_narrow_or_mixed_type_may_have_rounded_is_refused():
    for message in (
        np.array([1001], ml_dtypes.bfloat16),
        np.array([2**53 + 1], float),
        np.array([2**24 + 1], np.float32),
        pl.DataFrame({"a": 2.0**53, "b": 1}),
    ):
        with pytest.raises(ValueError, match="exact whole floats"):
            total([message] * 3, "integer")


def test_bytes_are_vectors_of_symbols():
    W = [b"ab\0", bytearray(b"\xffd\0"), b"e\1\0"]
    expected = [a ^ b ^ c for a, b, c in zip(*W, strict=True)]
    scheme = dlsc.design([1, 1, 1], 3, 2, 256)
    assert total(W, 256).tolist() == scheme.decode(scheme.encode_all(W)).tolist() == [expected]
    assert total([{"x": w} for w in W], 256)["x"].tolist() == [expected]


def test_a_column_meant_as_a_row_is_named():
    scheme = dlsc.design(np.ones((3, 1), int), 3, 2)
    with pytest.raises(ValueError, match=r"3 messages for 1 datasets.*F is a column.*transpose"):
        scheme.encode_all([1, 2, 3])
    assert_serves(scheme, [[1]] * 3)


@pytest.mark.parametrize("Kc", [np.arange(1, 4), [1, 2], np.array([2])])
def test_an_array_of_kc_names_the_way_out(Kc):
    for bound in dlsc.bounds.converse, dlsc.bounds.achievable, dlsc.bounds.optimal:
        with pytest.raises(TypeError, match=r"Kc must be one integer.*a call for each"):
            bound(6, 3, 2, Kc)


def test_the_field_in_which_galois_overflows_is_refused():
    for field in 2**63, galois.GF(2**63):
        with pytest.raises(ValueError, match=r"GF\(2\^63\): use 2\*\*62"):
            dlsc.design([1, 1], 2, 1, field)


def test_a_users_galois_class_keeps_its_compile_mode():
    GF = galois.GF(10007, compile="python-calculate")
    assert dlsc.design([1, 1], 2, 1, 10007).field is GF and GF.ufunc_mode == "python-calculate"


@every_field
@pytest.mark.parametrize("frozen", [None, (), {}])
def test_a_frozen_layer_is_kept(field, frozen):
    value = total([{"w": [k, k], "frozen": frozen} for k in (1, 2, 3)], field)
    assert same(value["w"], [[6, 6]]) and value["frozen"] == frozen
    weights, kept = total([[np.full(2, k), frozen] for k in (1, 2, 3)], field)
    assert same(weights, [[6, 6]]) and kept == frozen
    with pytest.raises(ValueError, match="one shape"):
        total([{"w": 1, "b": frozen}, {"w": 1, "b": 2}, {"w": 1, "b": frozen}], field)


@pytest.mark.parametrize("kind", [Counter, UserDict, MappingProxyType])
def test_any_mapping_at_any_depth(kind):
    value = total([[kind({"layer": kind({"w": k})}), k] for k in (1, 2, 3)])
    assert value[0]["layer"]["w"].tolist() == value[1].tolist() == [6]


@dataclass
class Layer:
    w: int


@every_field
def test_a_dataclass_names_its_conversion(field):
    with pytest.raises(TypeError, match=r"W1\['a'\] is a dataclass, Layer.*asdict"):
        total([{"a": Layer(1)}] * 3, field)
    with pytest.raises(TypeError, match=r"W1 is a dataclass"):
        total([Layer(1)] * 3, field)
    assert same(total([asdict(Layer(k)) for k in (1, 2, 3)], field)["w"], [6])


class Stubborn:
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("call detach() first")


class Tensor(Stubborn):
    shape = (2, 5)


@every_field
@pytest.mark.parametrize("tensor", [Stubborn(), Tensor()])
def test_what_numpy_cannot_convert_is_named_with_its_cause(field, tensor):
    scheme = dlsc.design([1, 1, 1], 3, 2, field)
    for W in tensor, [tensor] * 2, [{"w": tensor}] * 2, [[tensor, tensor]] * 2:
        with pytest.raises(TypeError, match=r"^W.* cannot convert \(call detach") as caught:
            scheme.encode(1, W)
        assert isinstance(caught.value.__cause__, RuntimeError)


@pytest.mark.parametrize("field", ["integer", P])
@pytest.mark.parametrize(
    "mix",
    [
        lambda x: [x, 1],
        lambda x: [[x], [1.0]],
        lambda x: [np.array([x]), np.ones(1)],
        lambda x: np.array([x, 1], object),
        lambda x: np.array([[x], [Fraction(1)]], object),
        lambda x: {"w": (x, 1)},
        lambda x: pd.DataFrame({"a": [x], "b": 1}),
        lambda x: pl.DataFrame({"a": np.array([x]), "b": [1]}),
    ],
)
def test_a_float_is_judged_by_its_own_type_in_any_company(field, mix):
    with pytest.raises(ValueError, match="exact whole floats"):
        total([mix(np.float32(16777217))] * 3, field)
    value = total([mix(np.float32(7))] * 3, field)
    assert np.ravel(optree.tree_leaves(value)).tolist() == [21, 3]


def test_a_small_float32_casts_no_doubt_on_a_large_integer():
    assert total([[np.float32(1), 2**40]] * 3, "integer").tolist() == [[3, 3 * 2**40]]
