"""A program written against a release keeps working.

released-interface.json has the signatures and attributes of each release, read from its code.
"""

import inspect
import json
from dataclasses import replace
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest

import dlsc
import dlsc.show

RELEASES = json.loads(Path(__file__).with_name("released-interface.json").read_text())
CALLS = [
    pytest.param(name, text, id=f"{commit}-{name}")
    for commit, release in RELEASES.items()
    for name, text in release["calls"].items()
]
every_field = pytest.mark.parametrize("field", [None, 256, "real"])


@pytest.mark.parametrize(("name", "text"), CALLS)
def test_a_released_call_still_binds(name, text):
    then = inspect.signature(eval(f"lambda {text[1:-1]}: None")).parameters.values()
    now = inspect.signature(attrgetter(name)(dlsc))
    receiver = ["self"] if "self" in now.parameters else []
    named = [old for old in then if old.kind not in (old.VAR_POSITIONAL, old.VAR_KEYWORD)]
    required = [old.name for old in named if old.default is old.empty]
    positional = [old.name for old in named if old.kind is old.POSITIONAL_OR_KEYWORD]

    now.bind(*receiver, **dict.fromkeys(required))
    now.bind(*receiver, **dict.fromkeys(old.name for old in named))
    by_position = now.bind(*receiver, *positional).arguments
    if name != "Answer":  # it has two forms, which are tried below
        assert all(parameter == meant for parameter, meant in by_position.items())
    for old in then:
        assert now.parameters[old.name].kind == old.kind or name == "Answer"
        if old.default is not old.empty and old.name != "colours":
            assert now.parameters[old.name].default == old.default


def test_the_released_attributes_are_there():
    scheme = dlsc.design([1], 1, 1)
    with dlsc.Master(scheme, abs, [1]) as master:
        objects = {
            "scheme": scheme,
            "answer": scheme.encode(1, [1]),
            "report": scheme.report,
            "assignment": scheme.assignment,
            "error": dlsc.NotDecodable(""),
            "master": master,
            "result": master.run(timeout=120),
            "colours": dlsc.show.colours,
            "certificate": dlsc.certify(scheme),
            "display": dlsc.show.table(["cost"], [[1]]),
        }
        for release in RELEASES.values():
            for kind, names in release["attributes"].items():
                assert [name for name in names.split() if not hasattr(objects[kind], name)] == []


@every_field
@pytest.mark.parametrize(
    "rebuilt",
    [
        lambda a: dlsc.Answer(a.worker, a.symbols, a.shape, a.fingerprint),
        lambda a: dlsc.Answer(a.worker, a.symbols.tolist(), list(a.shape), a.fingerprint),
        lambda a: dlsc.Answer(a.worker, a.symbols, a.shape, fingerprint=a.fingerprint),
        lambda a: dlsc.Answer(a.worker, a.symbols, shape=a.shape, fingerprint=a.fingerprint),
        lambda a: dlsc.Answer(a.worker, a.symbols, a.form, a.sizes, a.fingerprint),
        lambda a: dlsc.Answer(**vars(a)),
        lambda a: replace(a, symbols=a.symbols.copy()),
        lambda a: replace(a, shape=a.shape),
    ],
)
@pytest.mark.parametrize("shape", [(), (5,), (2, 3)])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_answer_can_be_rebuilt_in_either_released_form(field, rebuilt, shape):
    scheme = dlsc.design([[1, 1, 1], [2, 1, 1]], 3, 2, field)
    X = scheme.encode_all([np.full(shape, k) for k in (0, 1, 2)])
    assert X[1].shape == shape
    for answers in [rebuilt(X[1]), rebuilt(X[3])], [X[1], rebuilt(X[2])]:
        value = scheme.decode(answers)
        assert value.shape == (2, *shape) and np.allclose(value.tolist(), 3)


def test_the_short_form_says_what_it_cannot_check():
    scheme = dlsc.design([1, 1, 1], 3, 2, "integer")
    X = scheme.encode_all([1, 2, -7])
    with pytest.warns(RuntimeWarning, match="no sizes"):
        value = scheme.decode(dlsc.Answer(n, X[n].symbols, (), X[n].fingerprint) for n in (1, 2))
    assert value.tolist() == [-4]
    with pytest.raises(TypeError, match="fingerprint"):
        dlsc.Answer(1, X[1].symbols, ())
