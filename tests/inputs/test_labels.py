"""An index that says which message belongs to which dataset is respected, and so are units."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
ROWS = [[1, 1, 1], [1, 2, 3]]
NAMED = pd.DataFrame(ROWS, columns=list("abc"))


def result(scheme, messages):
    return scheme.decode(scheme.encode_all(messages)).ravel().tolist()


@pytest.mark.parametrize("field", ["integer", "real"])
@pytest.mark.parametrize(
    "F", [NAMED, [row for _, row in NAMED.iterrows()], pl.DataFrame(NAMED.to_dict("list"))]
)
@pytest.mark.parametrize("stack", [pd.Series, lambda values: pd.Series(values).to_frame()])
def test_messages_must_follow_the_labels_of_the_demand(field, F, stack):
    scheme, messages = dlsc.design(F, 3, 2, field), stack({"c": 30, "a": 10, "b": 20})
    with pytest.raises(ValueError, match=r"\['c', 'a', 'b'\] where \['a', 'b', 'c'\].*reindex"):
        scheme.encode_all(messages)
    assert result(scheme, messages.reindex(list("abc"))) == pytest.approx([60, 140])
    for wrong in "ba", "bc":  # worker 1 holds a and b
        with pytest.raises(ValueError, match=r"where \['a', 'b'\] is expected"):
            scheme.encode(1, messages.loc[list(wrong)])
    answers = [
        scheme.encode(1, messages.loc[["a", "b"]]),
        scheme.encode(2, messages.loc[["b", "c"]]),
    ]
    assert scheme.decode(answers).ravel().tolist() == pytest.approx([60, 140])


def test_a_groupby_cannot_reorder_the_messages_unseen():
    weights = pd.Series({"south": 0.5, "north": 0.3, "east": 0.2})
    totals = pd.Series([100, 10, 1], weights.index).groupby(level=0).sum()
    scheme = dlsc.design(weights, 3, 2)
    with pytest.raises(ValueError, match=r"\['south', 'north', 'east'\] is expected"):
        scheme.encode_all(totals)
    assert result(scheme, totals.reindex(weights.index)) == pytest.approx([53.2])


@pytest.mark.parametrize("F", [ROWS, NAMED, pd.DataFrame(ROWS)])
def test_an_index_of_the_datasets_numbers_must_be_in_order(F):
    scheme, messages = dlsc.design(F, 3, 2), pd.Series({3: 30, 1: 10, 2: 20})
    with pytest.raises(ValueError, match=r"\[3, 1, 2\] where \[1, 2, 3\] is expected"):
        scheme.encode_all(messages)
    assert result(scheme, messages.sort_index()) == [60, 140]


@pytest.mark.parametrize(
    "F", [ROWS, NAMED, pd.DataFrame(ROWS), pd.DataFrame(ROWS, columns=[1, 2, 3])]
)
def test_an_index_that_says_nothing_leaves_the_order_to_position(F):
    scheme = dlsc.design(F, 3, 2)
    for index in None, list("zyx"):
        messages = pd.Series([10, 20, 30], index)
        answers = [scheme.encode(2, messages.iloc[[1, 2]]), scheme.encode(3, messages.iloc[[0, 2]])]
        assert scheme.decode(answers).tolist() == result(scheme, messages) == [60, 140]


class Quantity:
    """An array with a unit, which it loses in NumPy, as those of pint and astropy do."""

    def __init__(self, value, name):
        self.value, self.name = value, name

    def __array__(self, dtype=None, copy=None):
        return np.array(self.value, dtype)


@pytest.mark.parametrize("attribute", ["unit", "units"])
@pytest.mark.parametrize("wrap", [lambda x: x, lambda x: [x], lambda x: {"length": x}])
def test_a_unit_is_a_label(attribute, wrap):
    kind = type("Measured", (Quantity,), {attribute: property(lambda self: self.name)})
    kilometre, metre = wrap(kind(1, "km")), wrap(kind(1, "m"))
    scheme = dlsc.design([1.0, 1, 1], 3, 2)
    with pytest.raises(ValueError, match=r"W1 has \['km'\].* W2 has \['m'\].*one unit"):
        scheme.encode_all([kilometre, metre, metre])
    with pytest.raises(ValueError, match=r"worker 1 has \['km'\].* worker 2 has \['m'\]"):
        scheme.decode([scheme.encode(1, [kilometre] * 2), scheme.encode(2, [metre] * 2)])
    assert result(scheme, kind([1, 1, 1], "m")) == pytest.approx([3])


def test_a_column_called_unit_is_only_a_column():
    frames = [pd.DataFrame({"unit": [k], "units": [1]}) for k in (1, 2, 3)]
    assert result(dlsc.design([1, 1, 1], 3, 2), frames) == [6, 3]
