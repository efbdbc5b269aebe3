"""From answers to a value."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from ..algebra import Array
from ..inputs.messages import Form
from ..inputs.numbers import elements
from ..inputs.parameters import label
from ..notation import braces
from . import trust
from .code import Code
from .encoding import Answer
from .errors import NotDecodable
from .plan import Plan


def decode(code: Code, given: Any) -> Any:
    answers = _by_worker(code, given)
    useful = {n: answer for n, answer in answers.items() if code.assignment[n]}
    plan = plan_for(code, answers, useful)
    symbols, sizes, form = _contents(code, useful)
    with np.errstate(invalid="ignore", over="ignore"):  # refused below
        padded, misfits = plan(symbols)
    value = np.ascontiguousarray(padded[:, : form.length])
    if code.field.exact:
        return form.restore(trust.exact(code, useful, value, misfits, sizes))
    return form.restore(trust.real(code, plan, useful, value, misfits, sizes))


def plan_for(code: Code, workers: Collection[int], useful: Collection[int]) -> Plan:
    """The plan of the `useful` ones among the workers that answered."""
    if not useful or (plan := code.plan(tuple(sorted(useful)))) is None:
        advice = f"wait for Nr = {code.Nr}" if len(workers) < code.Nr else "add another answer"
        text = f"the answers of workers {braces(workers)} do not determine the demand"
        raise NotDecodable(f"{text}: {advice}", workers)
    return plan


def _by_worker(code: Code, given: Any) -> dict[int, Answer]:
    given = given.values() if isinstance(given, Mapping) else given
    answers = {}
    for answer in given if isinstance(given, Iterable) else [given]:
        if not isinstance(answer, Answer):
            raise TypeError(f"decode takes Answers from encode, not {type(answer).__name__}")
        if answer.fingerprint != code.fingerprint:
            raise ValueError(
                f"the answer of worker {answer.worker} comes from another scheme: "
                "decode with the scheme that encoded it"
            )
        if (n := label(answer.worker, "worker", code.N)) in answers:
            raise ValueError(f"worker {n} answered twice: pass each worker's answer once")
        answers[n] = answer
    return dict(sorted(answers.items()))


def _contents(code: Code, answers: dict[int, Answer]) -> tuple[list[Array], Array, Form]:
    """Each answer's symbols, the size of each of the K messages, and the form that all share."""
    symbols, sizes, first = [], np.zeros(code.K), min(answers)
    form = answers[first].form
    for n, answer in answers.items():
        assert form is not None and answer.form is not None  # these workers hold datasets
        form = form.common(answer.form, (f"worker {first}", f"worker {n}"))
        X = elements(code.field, answer.symbols, f"X{n}")
        if X.shape != (due := (code.counts[n - 1], -(-form.length // code.split))):
            raise ValueError(f"X{n} has shape {X.shape}, not {due}: pass it on unchanged")
        symbols.append(X)
        own = code.assignment.held[n - 1]
        sizes[own] = np.maximum(sizes[own], answer.sizes)
    assert form is not None
    return symbols, sizes, form
