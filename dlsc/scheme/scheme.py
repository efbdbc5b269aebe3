"""`Scheme`: a code as its users see it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from .. import limits
from ..algebra import Array
from ..bounds.cuts import lower_bound
from ..inputs.demand import matrix, read_demand, signed
from ..inputs.messages import Messages, read_messages
from ..inputs.parameters import check_size, integer, label, workers_and_quorum
from ..notation import braces
from . import decoding, describe, storage, trust, verification
from .assignment import check_by_worker, read_assignment
from .block import Block
from .code import Code
from .encoding import Answer
from .verification import Report


class Scheme:
    """Who holds which dataset, and which linear combinations each worker sends.

    `design` and `paper_scheme` make schemes. Call the class to try a code of your own:
    `encoders[n]` has a row for each combination that worker n sends and a column for each of the
    K messages, or for each piece W_{1,1}, W_{1,2}, … if `split` > 1. Nothing is verified until you
    ask.

    >>> held = {1: (1, 2), 2: (2, 3), 3: (1, 3)}
    >>> sent = {1: [2, 1, 0], 2: [0, 1, 2], 3: [-1, 0, 1]}
    >>> scheme = Scheme([[1, 1, 1], [1, 2, 3]], 2, held, sent)
    >>> scheme.verify(), scheme.cost
    (Verified on all 3 sets of workers., Fraction(2, 1))
    """

    construction = "given coefficients"  # how it was made
    report: Report | None = None  # of the verification when it was made

    def __init__(
        self,
        F: Any,
        Nr: int,
        assignment: Mapping[int, Iterable[int]],
        encoders: Mapping[int, Any],
        field: Any = None,
        split: int = 1,
    ) -> None:
        demand = read_demand(F, field)
        check_by_worker(assignment, "assignment")
        check_by_worker(encoders, "encoders")
        N, Nr = workers_and_quorum(len(assignment), Nr)
        K, split = demand.F.shape[1], integer(split, "split")
        check_size(K, N)
        limits.check("F ⊗ I", demand.F.size * split**2, limits.MATRIX_ENTRIES, "split less")
        held = read_assignment(assignment, K, N)
        if {label(n, "worker", N) for n in encoders} != set(held):
            raise ValueError(f"encoders has workers {braces(encoders)}, not all of {braces(held)}")
        sends = [matrix(demand.field, encoders[n], f"encoders[{n}]") for n in held]
        for n, rows in enumerate(sends, 1):
            if rows.size and rows.shape[1] != K * split:
                raise ValueError(
                    f"encoders[{n}] has {rows.shape[1]} columns, not K × split = {K * split}: "
                    "write 0 for the datasets that the worker does not hold"
                )
        block = Block(demand.F, [rows.reshape(-1, K * split) for rows in sends])
        self.code = Code(demand, held, Nr, [block])

    @classmethod
    def from_code(cls, code: Code, construction: str, report: Report | None) -> Self:
        """Internal, as `code` is: how the constructions make their result."""
        scheme = cls.__new__(cls)
        scheme.code, scheme.construction, scheme.report = code, construction, report
        return scheme

    K = property(lambda self: self.code.K, doc="The number of datasets.")
    N = property(lambda self: self.code.N, doc="The number of workers.")
    Nr = property(lambda self: self.code.Nr, doc="How many workers must suffice.")
    Kc = property(lambda self: self.code.Kc, doc="The number of rows of F.")
    M = property(lambda self: self.code.M, doc="The most datasets that a worker holds.")
    cost = property(lambda self: self.code.cost, doc="The worst download, in messages: a Fraction.")
    split = property(lambda self: self.code.split, doc="How many pieces a message is cut into.")
    assignment = property(lambda self: self.code.assignment, doc="Each worker's datasets, sorted.")

    @property
    def field(self) -> Any:
        """The galois class of the field, "integer" or "real"."""
        return "integer" if self.code.demand.sense == "integer" else self.code.field.public

    @property
    def F(self) -> Array:
        """A copy of the demand, in the field."""
        field, F = self.code.field, self.code.F.copy()
        return signed(field, F) if self.code.demand.sense == "integer" else field.wrap(F)

    @cached_property
    def lower_bound(self) -> Fraction:
        """Ours: no code for this F on this assignment costs less, by cuts or by surplus."""
        return lower_bound(self.code.field, self.code.F, self.assignment.held, self.Nr)

    def encoder(self, worker: int) -> Array:
        """The worker's coefficients, in the form that the class takes: K · split columns."""
        n = label(worker, "worker", self.N)
        size = self.code.counts[n - 1] * self.K * self.split
        limits.check("the size of this encoder", size, limits.COEFFICIENTS, "cap max_split")
        return self.code.field.wrap(self.code.rows(n - 1))

    def decoder(self, workers: Iterable[int]) -> Array:
        """The matrix that turns these workers' symbols, stacked in this order, into F·W.

        It has a row for each piece of each row of F·W. `NotDecodable` if there is none.
        """
        given = [label(n, "worker", self.N) for n in workers]
        if len(set(given)) < len(given):
            raise ValueError(f"workers {given} has a repeat: name each worker once")
        counts = [self.code.counts[n - 1] for n in given]
        size = max(sum(counts), self.Kc * self.split) * sum(counts)
        limits.check("the size of this decoder", size, limits.COEFFICIENTS, "cap max_split")
        plan = decoding.plan_for(self.code, given, given)
        trust.judge(plan.error, given)
        units = np.split(self.code.field.eye(sum(counts)), np.cumsum(counts)[:-1])
        D, _ = plan([units[i] for i in np.argsort(given)])
        return self.code.field.wrap(D.reshape(self.Kc * self.split, sum(counts)))

    def encode(self, worker: int, messages: Any) -> Answer:
        """The worker's answer, from {dataset: message} or messages in the order of `assignment`."""
        n = label(worker, "worker", self.N)
        if n in self.assignment.unsorted and not isinstance(messages, Mapping):
            trust.warn(
                f"worker {n} takes its messages in the sorted order {self.assignment[n]}, not as "
                "your assignment lists them: pass {dataset: message}, or sort the assignment"
            )
        return self._wrapped(self.code.encoder(n)(messages))

    def encode_all(self, messages: Any) -> dict[int, Answer]:
        """Every worker's answer, for simulation. Each is handed only its own of the K messages."""
        code = self.code
        W, sizes, form = read_messages(
            code.field, code.demand.sense, messages, range(1, self.K + 1)
        )
        return {
            n: self._wrapped(code.encoder(n).answer(Messages(W[own], sizes[own], form)))
            for n, own in enumerate(self.assignment.held, 1)
        }

    def decode(self, answers: Iterable[Answer] | Mapping[int, Answer]) -> Any:
        """F times the messages, from answers in any order; `NotDecodable` if they do not suffice.

        The result has the structure of a message, each array with a leading axis of Kc. Over the
        reals it warns where half of the digits may be lost, and refuses at three quarters.
        """
        return decoding.decode(self.code, answers)

    def verify(self, exhaustive: bool = False) -> Report:
        """Check that workers use only what they hold and that each Nr of them span F.

        Every set is tried while that is quick, or if `exhaustive`; beyond that, every cyclic run
        and a seeded sample, and the report says so.
        """
        return verification.verify(self.code, exhaustive)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the scheme, which must verify, as plain JSON. `dlsc.load` reads it back."""
        storage.write(self.code, self.construction, path)

    def _wrapped(self, answer: Answer) -> Answer:
        return replace(answer, symbols=self.code.field.wrap(answer.symbols))

    def __repr__(self) -> str:
        verdict = repr(self.report) if self.report else "Not verified when it was made."
        return describe.text(self.code, self.construction, self.lower_bound, verdict)

    def _repr_markdown_(self) -> str:
        return describe.markdown(self.code, repr(self))


def load(path: str | os.PathLike[str]) -> Scheme:
    """The scheme that `Scheme.save` wrote, verified afresh. Loading runs no code."""
    return Scheme.from_code(*storage.read(path))
