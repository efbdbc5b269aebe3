"""`Scheme`, which every construction returns, and `Answer`, which every worker sends."""

import hashlib
import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from . import assignment as assignments
from . import describe, limits, verification
from .algebra import convert
from .algebra.field import Array
from .assignment import Assignment
from .blocks import Code, Plan, single
from .encoding import Encoder
from .errors import NotDecodable
from .notation import braces
from .verification import Report

CACHED_SETS = 128
CACHED_ENTRIES = 2**23


@dataclass(frozen=True, eq=False)
class Answer:
    """What one worker sends: `symbols`, with a row for each row of its encoder.

    `shape` is that of a message (None from a worker that was handed none), and `fingerprint`
    names the scheme.
    """

    worker: int
    symbols: Array
    shape: tuple[int, ...] | None
    fingerprint: str

    def __repr__(self) -> str:
        return f"<Answer of worker {self.worker}: {np.size(self.symbols)} symbols>"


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

    construction: str  # how it was made
    report: Report | None  # of the verification when it was made

    def __init__(
        self,
        F: Any,
        Nr: int,
        assignment: Mapping[int, Iterable[int]],
        encoders: Mapping[int, Any],
        field: Any = None,
        split: int = 1,
    ) -> None:
        algebra, F = convert.demand(F, field)
        if not isinstance(encoders, Mapping):
            raise TypeError(f"encoders must be {{worker: rows}}, not {type(encoders).__name__}")
        N, Nr = assignments.workers_and_quorum(len(assignment), Nr)
        K, split = F.shape[1], convert.integer(split, "split")
        assignments.check_size(K, N)
        limits.check("F ⊗ I", F.size * split**2, limits.MATRIX_ENTRIES, "use a smaller split")
        held = assignments.given(assignment, K, N)
        if {assignments.label(n, "worker", N) for n in encoders} != set(held):
            raise ValueError(f"encoders has workers {braces(encoders)}, not all of {braces(held)}")
        sends = [convert.matrix(algebra, encoders[n], f"encoders[{n}]") for n in held]
        for n, rows in enumerate(sends, 1):
            if rows.size and rows.shape[1] != K * split:
                raise ValueError(
                    f"encoders[{n}] has {rows.shape[1]} columns, not K × split = {K * split}: "
                    "write 0 for the datasets that the worker does not hold"
                )
        code = single(algebra, F, split, [rows.reshape(-1, K * split) for rows in sends])
        self._start(code, held, Nr, "given coefficients")

    @classmethod
    def _of(cls, code: Code, assignment: Assignment, Nr: int, construction: str) -> Self:
        scheme = cls.__new__(cls)
        scheme._start(code, assignment, Nr, construction)
        return scheme

    def _start(self, code: Code, assignment: Assignment, Nr: int, construction: str) -> None:
        self._code, self._field = code, code.field
        self.assignment, self.construction, self.report = assignment, construction, None
        self.N, self.Nr, self.split = len(assignment), Nr, code.split
        self.Kc, self.K = code.F.shape
        self.M = max(map(len, assignment.values()))
        self._rows: list[int] = code.counts.sum(axis=0).tolist()

    @property
    def field(self) -> Any:
        """The galois class of the field, or "real"."""
        return self._field.public

    @property
    def F(self) -> Array:
        """A copy of the demand, in the field."""
        return self._field.wrap(self._code.F.copy())

    @property
    def cost(self) -> Fraction:
        """The worst download, in messages: the rows of the Nr largest senders, over the split."""
        return Fraction(sum(sorted(self._rows)[-self.Nr :]), self.split)

    def encoder(self, worker: int) -> Array:
        """The worker's coefficients, in the form that the class takes: K · split columns."""
        n = assignments.label(worker, "worker", self.N)
        size = self._rows[n - 1] * self.K * self.split
        limits.check("the size of this encoder", size, limits.COEFFICIENTS, "cap max_split")
        return self._field.wrap(self._code.encoder(n - 1, np.arange(self.K)))

    def encode(self, worker: int, messages: Any) -> Answer:
        """The worker's answer, from one message for each entry of `assignment[worker]`."""
        n = assignments.label(worker, "worker", self.N)
        return self._answer(n, *self._encoder(n)(messages))

    def encode_all(self, messages: Any) -> dict[int, Answer]:
        """Every worker's answer, for simulation. Each is handed only its own of the K messages."""
        W, shape = convert.messages(self._field, messages, range(1, self.K + 1))
        return {
            n: self._answer(n, self._encoder(n).combine(W[own]), shape)
            for n, own in enumerate(self.assignment.held, 1)
        }

    def decode(self, answers: Iterable[Answer] | Mapping[int, Answer]) -> Array:
        """F times the messages, from answers in any order; `NotDecodable` if they do not suffice.

        Over the reals it warns where half of the digits may be lost, and refuses at three quarters.
        """
        workers, symbols, shape = self._read(answers)
        plan = self._plan(tuple(n + 1 for n in symbols))
        if plan is None or shape is None:
            advice = f"wait for Nr = {self.Nr}" if len(workers) < self.Nr else "add another answer"
            text = f"the answers of workers {braces(workers)} do not determine the demand"
            raise NotDecodable(f"{text}: {advice}", workers)
        if not plan.error <= verification.WARN_ABOVE:
            text = (
                f"decoding from workers {braces(workers)} is badly conditioned, with a relative "
                f"error near {plan.error:.0e}: add another answer, or use design or a finite field"
            )
            if not plan.error <= verification.REFUSE_ABOVE:
                raise NotDecodable(text, workers)
            warnings.warn(text, RuntimeWarning, stacklevel=2)
        value = np.ascontiguousarray(plan.apply(symbols)[:, : math.prod(shape)])
        return self._field.wrap(value.reshape(self.Kc, *shape))

    def verify(self, exhaustive: bool = False) -> Report:
        """Check that workers use only what they hold and that each Nr of them span F.

        Every set is tried while that is quick, or if `exhaustive`; beyond that, every cyclic run
        and a seeded sample, and the report says so.
        """
        return verification.verify(self._code, self.assignment.held, self.Nr, exhaustive)

    def _answer(self, n: int, symbols: Array, shape: tuple[int, ...] | None) -> Answer:
        return Answer(n, self._field.wrap(symbols), shape, self._fingerprint)

    def _read(self, answers: Any) -> tuple[set[int], dict[int, Array], tuple[int, ...] | None]:
        """Who answered, the checked symbols by worker index, and the shape of a message."""
        if isinstance(answers, Mapping):
            answers = answers.values()
        seen: set[int] = set()
        symbols, first = {}, None
        for answer in answers if isinstance(answers, Iterable) else [answers]:
            if not isinstance(answer, Answer):
                raise TypeError(f"decode takes Answers from encode, not {type(answer).__name__}")
            if answer.fingerprint != self._fingerprint:
                raise ValueError(
                    f"the answer of worker {answer.worker} comes from another scheme: "
                    "decode with the scheme that encoded it"
                )
            if (n := assignments.label(answer.worker, "worker", self.N)) in seen:
                raise ValueError(f"worker {n} answered twice: pass each worker's answer once")
            seen.add(n)
            if answer.shape is None or not self.assignment[n]:
                continue  # a worker without datasets has only zeros to say, of no particular shape
            first = first or answer
            if answer.shape != first.shape:
                raise ValueError(
                    f"answers must share one message shape, but worker {first.worker} has "
                    f"{first.shape} and worker {n} has {answer.shape}: do not mix rounds"
                )
            got = symbols[n - 1] = convert.elements(self._field, answer.symbols, f"X{n}")
            if got.shape != (due := (self._rows[n - 1], -(-math.prod(answer.shape) // self.split))):
                raise ValueError(f"X{n} has shape {got.shape}, not {due}: pass it on unchanged")
        return seen, dict(sorted(symbols.items())), first.shape if first else None

    def _needed(self, workers: Iterable[int], tolerance: float) -> tuple[int, ...] | None:
        """Those of the workers whose answers decoding uses, or None if it cannot decode."""
        chosen = tuple(sorted(workers))
        present = verification.mask(chosen, self.N)
        if not chosen or (self._demanded & ~self.assignment.held[present].any(axis=0)).any():
            return None
        if (plan := self._plan(chosen)) is None or not plan.error <= tolerance:
            return None
        return tuple((plan.used(present) + 1).tolist()) or chosen[:1]

    @cached_property
    def _demanded(self) -> Array:
        return np.asarray((self._code.F != 0).any(axis=0))

    @cached_property
    def _plan(self) -> Callable[[tuple[int, ...]], Plan | None]:
        code, N = self._code, self.N
        entries = sum(len(block.target) * len(block.sent) for block in code.blocks)
        return _cached(lambda workers: code.plan(verification.mask(workers, N)), entries)

    @cached_property
    def _encoder(self) -> Callable[[int], Encoder]:
        code, assignment = self._code, self.assignment
        foreign = code.reads() & ~assignment.held

        def encoder(n: int) -> Encoder:
            if foreign[n - 1].any():
                raise ValueError(
                    f"worker {n} uses datasets {braces(foreign[n - 1].nonzero()[0] + 1)}, which "
                    "it does not hold: assign them to it, or set those coefficients to 0"
                )
            matrix = code.encoder(n - 1, assignment.held[n - 1].nonzero()[0])
            return Encoder(code.field, assignment[n], code.split, matrix)

        return _cached(encoder, max(self._rows) * self.M * self.split)

    @cached_property
    def _fingerprint(self) -> str:
        code = self._code
        digest = hashlib.sha256(f"{code.field.name} {self.split} {code.F.shape}".encode())
        arrays = [code.F, self.assignment.held, code.counts, *(b.sent for b in code.blocks)]
        for A in arrays + [b.packet for b in code.blocks if b.packet is not None]:
            digest.update(repr(A.tolist()).encode() if A.dtype == object else A.tobytes())
        return digest.hexdigest()[:16]

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("_plan", "_encoder")}

    def __repr__(self) -> str:
        return describe.text(self)

    def _repr_markdown_(self) -> str:
        return describe.markdown(self)


def _cached(function: Callable[[Any], Any], entries: int) -> Callable[[Any], Any]:
    """Remember recent results of `entries` entries each, fewer of them the larger they are."""
    return lru_cache(min(CACHED_SETS, max(1, CACHED_ENTRIES // max(entries, 1))))(function)
