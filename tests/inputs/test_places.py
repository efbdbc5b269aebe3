"""An error about a large message or a rebuilt answer is short, and names the place of the fault."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SCHEMES = {field: dlsc.design([1, 1, 1], 3, 2, field) for field in ("real", "integer", 101)}


def model():
    return {f"layer{i}": np.ones((2, 3)) for i in range(200)}


def refusals(scheme, third):
    """The texts of the errors from encode_all and encode, if only message 3 is `third`."""
    usual = list(model().values()) if isinstance(third, list) else model()
    for call in (
        lambda: scheme.encode_all([usual, usual, third]),
        lambda: scheme.encode(2, {2: usual, 3: third}),
    ):
        with pytest.raises(ValueError) as refusal:
            call()
        assert len(str(refusal.value)) < 300
        yield str(refusal.value)


@pytest.mark.parametrize(
    ("field", "bad"),
    [(field, bad) for field in SCHEMES for bad in (np.nan, np.inf)] + [("integer", Fraction(1, 2))],
)
def test_a_bad_entry_is_named_by_its_layer_and_its_place_there(field, bad):
    layer = np.array([[1, 1, 1], [1, 1, bad]])
    for text in refusals(SCHEMES[field], model() | {"layer117": layer}):
        assert text.startswith("W3['layer117']") and f"{bad} at row 2, column 3" in text


@pytest.mark.parametrize(("layer", "found"), [(None, "no array"), (np.ones(7), "(7,)")])
def test_the_first_difference_in_structure_is_named(layer, found):
    scheme, layers = SCHEMES["real"], model() | {"layer117": layer}
    for third, place in (layers, "['layer117']"), (list(layers.values()), "[117]"):
        for text in refusals(scheme, third):
            assert f"at {place}, W" in text and "(2, 3)" in text and found in text
    answers = [scheme.encode(1, 2 * [model()]), scheme.encode(2, 2 * [layers])]
    with pytest.raises(ValueError, match=r"at \['layer117'\], worker 1 has .* and worker 2 has"):
        scheme.decode(answers)


def test_labels_that_differ_are_named_by_their_layer():
    one, other = (model() | {"table": pd.Series([1, 2], list(index))} for index in ("ab", "ba"))
    with pytest.raises(ValueError, match=r"labels must agree.*\['table'\]"):
        SCHEMES["real"].encode_all([one, one, other])


@pytest.mark.parametrize("W", [[1, 2, 3], np.ones((3, 5)), iter([1, 2, 3]), {1: 1, 2: 2, 3: 3}])
def test_a_worker_that_is_given_all_the_messages_is_told_what_it_holds(W):
    with pytest.raises(ValueError, match=r"\(2, 3\).*Worker 2 holds only.*encode_all") as refusal:
        SCHEMES["real"].encode(2, W)
    assert "transpose" not in str(refusal.value)


def through_json(answer, form):
    sent = [answer.symbols.tolist(), answer.sizes.tolist(), answer.sketches]
    symbols, sizes, sketches = json.loads(json.dumps(sent))
    return dlsc.Answer(answer.worker, symbols, form, sizes, answer.fingerprint, sketches)


@pytest.mark.parametrize("field", SCHEMES)
def test_an_answer_that_went_through_json_is_decoded_and_checked(field):
    scheme, message = SCHEMES[field], {"a": np.arange(20), "b": 7}
    X = scheme.encode_all(3 * [message])
    value = scheme.decode(through_json(X[n], list(X[n].shape)) for n in (1, 2))
    assert value.tolist()[0] == pytest.approx([*range(0, 60, 3), 21])
    form = pickle.loads(pickle.dumps(X[1].form))
    assert scheme.decode([through_json(X[1], form), X[2]])["b"].tolist() == pytest.approx([21])

    stale = scheme.encode(2, 2 * [message | {"b": 8}])
    with pytest.raises((ValueError, RuntimeWarning), match="contradict each other on dataset 2"):
        scheme.decode([through_json(X[1], form), stale])


def test_a_worker_that_sends_nothing_can_use_json_too():
    scheme = dlsc.design([1, 1, 1], 3, 3, "integer", assignment={1: [3], 2: [1, 2, 3], 3: [3]})
    X = scheme.encode_all([[1, 2], [3, 4], [5, 6]])
    assert not X[1].symbols.size
    assert scheme.decode(through_json(X[n], X[n].shape) for n in X).tolist() == [[9, 12]]


@pytest.mark.parametrize(
    ("changes", "error", "told"),
    [
        ({"form": None}, ValueError, "has no form.*shape="),
        ({"form": ["PyTreeSpec(*)", [[2]]]}, TypeError, "pickle, or pass answer.shape"),
        ({"form": 2}, TypeError, "pickle, or pass answer.shape"),
        ({"sketches": [1.5, 2.5]}, TypeError, "damaged.*sketches on unchanged"),
        ({"sketches": [[[1.0, 1.0]]]}, ValueError, "1 sketches for 2 datasets"),
        ({"sizes": [1.0]}, ValueError, "1 sizes for 2 datasets"),
    ],
)
def test_an_answer_that_was_rebuilt_wrongly(changes, error, told):
    scheme = SCHEMES["real"]
    X = scheme.encode_all(np.ones((3, 2)))
    with pytest.raises(error, match=told):
        scheme.decode([dlsc.Answer(**vars(X[1]) | changes), X[2]])
