"""`Scheme`, the class through which users encode, decode, verify and save a code, and `load`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from .. import limits
from ..algebra import Array, Field
from ..bounds.cuts import lower_bound
from ..inputs.axis_labels import check_order
from ..inputs.demand import as_signed_integers, read_demand, read_matrix
from ..inputs.messages import TRANSPOSE, read_messages
from ..inputs.parameters import check_size, integer, label, workers_and_quorum
from ..inputs.types import FieldChoice, FieldName, Matrix, MessagesLike
from ..notation import braces
from ..paper.code import Block
from . import describe, verification
from .answers.answer import Answer
from .assignment import Assignment, check_by_worker, mask, read_assignment
from .checking import exact_results, real_results
from .checking.received import Received
from .code import Code
from .errors import undetermined, warn
from .saving import storage
from .verification import Report


class Scheme:
    """Who holds which dataset, and which linear combinations each worker sends.

    `design` and `paper_scheme` make schemes. Call `Scheme` itself to try a code of your own. Your
    code is not tested until you call `verify`. Workers and datasets are counted from 1.

    Args:
        F: The demand, with a row for each combination and a column for each of the K datasets.
        Nr: The number of workers whose answers must suffice.
        assignment: {worker: datasets}, for all N workers.
        encoders: {worker: matrix}, with a row for each combination that the worker sends and a
            column for each of the K messages; or for each piece W_{1,1}, W_{1,2}, … if split > 1.
        field: A finite field's order or galois class, "integer" or "real". If None, it follows F.
        split: The number of pieces that each message is cut into.

    Attributes:
        construction: The name of the construction that made the scheme.
        report: The result of checking, when the scheme was made, that sets of Nr workers can
            decode; None if that was not checked.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: The arguments do not fit each other, or exceed a size limit in `dlsc.limits`.

    Example:
        >>> held = {1: (1, 2), 2: (2, 3), 3: (1, 3)}
        >>> sent = {1: [2, 1, 0], 2: [0, 1, 2], 3: [-1, 0, 1]}
        >>> scheme = Scheme([[1, 1, 1], [1, 2, 3]], 2, held, sent)
        >>> scheme.verify(), scheme.cost
        (Verified on all 3 sets of workers., Fraction(2, 1))
    """

    construction: str = "given coefficients"
    report: Report | None = None
    _best_report: Report | None = None  # from the most thorough call of `verify` so far

    def __init__(
        self,
        F: Matrix,
        Nr: int,
        assignment: Mapping[int, Iterable[int]],
        encoders: Mapping[int, Matrix],
        field: FieldChoice | None = None,
        split: int = 1,
    ) -> None:
        demand = read_demand(F, field)
        check_by_worker(assignment, "assignment")
        check_by_worker(encoders, "encoders")
        N, Nr = workers_and_quorum(len(assignment), Nr)
        K = demand.F.shape[1]
        split = integer(split, "split")
        check_size(K, N)
        entries = demand.F.size * split**2
        limits.check("kron(F, I)", entries, limits.MATRIX_ENTRIES, "use a smaller split")
        held = read_assignment(assignment, K, N)
        sends = _read_encoders(demand.field, encoders, N, columns=K * split)
        self.code = Code(demand, held, Nr, [Block(demand.F, sends)])

    @classmethod
    def from_code(cls, code: Code, construction: str, report: Report | None) -> Self:
        """Wrap an internal `Code` as a scheme. This is for dlsc's own constructions, not for users.

        `construction` is the name to display, and `report` is the code's verification, if any.
        """
        scheme = cls.__new__(cls)
        scheme.code, scheme.construction, scheme.report = code, construction, report
        return scheme

    @property
    def K(self) -> int:
        """The number of datasets."""
        return self.code.K

    @property
    def N(self) -> int:
        """The number of workers."""
        return self.code.N

    @property
    def Nr(self) -> int:
        """The number of workers whose answers must suffice."""
        return self.code.Nr

    @property
    def Kc(self) -> int:
        """The number of combinations: the rows of F."""
        return self.code.Kc

    @property
    def M(self) -> int:
        """The computation cost: the most datasets that a worker holds."""
        return self.code.M

    @property
    def cost(self) -> Fraction:
        """The communication cost: the most that any Nr workers send together, in messages."""
        return self.code.cost

    @property
    def split(self) -> int:
        """The number of pieces that each message is cut into."""
        return self.code.split

    @property
    def assignment(self) -> Assignment:
        """A read-only map from each worker to its datasets, sorted."""
        return self.code.assignment

    @property
    def field(self) -> FieldName:
        """The galois class of the field, "integer" or "real"."""
        return "integer" if self.code.demand.sense == "integer" else self.code.field.public

    @property
    def F(self) -> Array:
        """A copy of the demand: a galois array in a finite field, and otherwise a NumPy array."""
        field, F = self.code.field, self.code.F.copy()
        over_integers = self.code.demand.sense == "integer"
        return as_signed_integers(field, F) if over_integers else field.wrap(F)

    @cached_property
    def lower_bound(self) -> Fraction:
        """Our own lower bound on the cost of any code for this F on this assignment.

        For a large problem, only some sets of workers are considered, so the bound may be weaker.
        """
        return lower_bound(self.code.field, self.code.F, self.assignment.held, self.Nr)

    def encode(self, worker: int, messages: MessagesLike) -> Answer:
        """Compute the answer that one worker sends, from the messages of its own datasets.

        Args:
            worker: The worker's number, from 1 to N.
            messages: {dataset: message}, or a message for each entry of `assignment[worker]`. A
                message is a number, an array, or a dict or list of arrays; all have one shape.

        Returns:
            The answer, for `decode`.

        Raises:
            TypeError: A message does not hold numbers.
            ValueError: The messages are not the worker's, differ in shape or in their index or
                column names, or hold a value that is not in the field, such as a NaN.

        Example:
            >>> import dlsc
            >>> scheme = dlsc.design([1, 1, 1], N=3, Nr=2)
            >>> scheme.encode(1, {1: [10, 1], 2: [20, 4]})
            <Answer of worker 1: 2 symbols>
        """
        n = label(worker, "worker", self.N)
        if n in self.assignment.unsorted and not isinstance(messages, Mapping):
            warn(
                f"worker {n} takes its messages in the sorted order {self.assignment[n]}, not as "
                "your assignment lists them: pass {dataset: message}, or sort the assignment"
            )
        check_order(messages, self.assignment[n], self.code.demand.names)
        encoder = self.code.encoder(n)
        return self._wrapped(encoder(messages))

    def encode_all(self, messages: MessagesLike) -> dict[int, Answer]:
        """Compute the answers of all workers, for a simulation. Each uses only its own messages.

        Args:
            messages: {dataset: message}, or all K messages in order.

        Returns:
            {worker: answer}.

        Raises:
            TypeError: As for `encode`.
            ValueError: As for `encode`.

        Example:
            >>> import dlsc
            >>> dlsc.design([1, 1], N=2, Nr=1).encode_all([10, 20])
            {1: <Answer of worker 1: 1 symbols>, 2: <Answer of worker 2: 1 symbols>}
        """
        code = self.code
        datasets = range(1, self.K + 1)
        check_order(messages, datasets, code.demand.names)
        every = read_messages(code.field, code.demand.sense, messages, datasets, TRANSPOSE)
        answers = {}
        for n, own in enumerate(self.assignment.held, 1):
            answers[n] = self._wrapped(code.encoder(n).answer(every.select(own)))
        return answers

    def decode(self, answers: Iterable[Answer] | Mapping[int, Answer]) -> Any:
        """Compute F times the messages, from any answers that determine that product.

        Args:
            answers: The answers of Nr workers or more, in any order. Answers beyond those that are
                needed are checked against the rest.

        Returns:
            F·W in the structure of one message, such as an array or a dict of arrays. Each array
                has a new first axis, of length Kc.

        Raises:
            NotDecodable: The answers do not suffice, or over the reals would lose three quarters
                of the digits.
            ValueError: The answers come from another scheme, or contradict each other, as when two
                workers encoded different messages for one dataset. Over the reals a contradiction
                raises nothing: the result's error is estimated, and the loss of half of the digits
                gives an AccuracyWarning.

        Example:
            >>> import dlsc
            >>> scheme = dlsc.design([[1, 1, 1], [1, 2, 3]], N=3, Nr=2, field="integer")
            >>> answers = scheme.encode_all([10, 20, -40])
            >>> scheme.decode([answers[3], answers[1]]).tolist()
            [-10, -70]
        """
        code = self.code
        received = Received(code, answers)
        results = exact_results if code.field.exact else real_results
        with np.errstate(invalid="ignore", over="ignore"):  # `checked` refuses a NaN or an overflow
            value, residuals = code.decode(received.symbols)
            value = results.checked(code, received, value, residuals)
        return received.restore(value)

    def encoder(self, worker: int) -> Array:
        """Return one worker's coefficients, in the form of the `encoders` argument of `Scheme`.

        Args:
            worker: The worker's number, from 1 to N.

        Returns:
            A row for each combination that the worker sends, and a column for each of the K
                messages; or for each piece of each, if the scheme cuts messages into pieces.

        Raises:
            ValueError: There is no such worker, or the matrix would have too many entries.

        Example:
            >>> Scheme([1, 1], 1, {1: [1, 2]}, {1: [2, 2]}).encoder(1).tolist()
            [[2, 2]]
        """
        n = label(worker, "worker", self.N)
        size = self.code.counts[n - 1] * self.K * self.split
        limits.check("the size of this encoder", size, limits.COEFFICIENTS, "cap max_split")
        return self.code.field.wrap(self.code.rows(n))

    def decoder(self, workers: Iterable[int]) -> Array:
        """Return the matrix that turns the stacked answers of some workers into F·W.

        Args:
            workers: The workers' numbers, in the order in which you will stack the rows that they
                send, which are in `Answer.symbols`.

        Returns:
            A matrix with a column for each stacked row. It has a row for each row of F·W; or for
                each piece of each, if the scheme cuts messages into pieces.

        Raises:
            NotDecodable: These workers do not suffice.
            ValueError: A worker is named twice, or the matrix would have too many entries.

        Example:
            >>> halves = Scheme([1, 3], 2, {1: [1], 2: [2]}, {1: [1, 0], 2: [0, 1]})
            >>> halves.decoder([2, 1]).tolist()
            [[3, 1]]
        """
        code = self.code
        given = [label(n, "worker", self.N) for n in workers]
        if len(set(given)) < len(given):
            raise ValueError(f"workers {given} has a repeat: name each worker once")
        counts = [code.counts[n - 1] for n in given]
        received, wanted = sum(counts), self.Kc * self.split
        size = max(received, wanted) * received
        limits.check("the size of this decoder", size, limits.COEFFICIENTS, "cap max_split")
        error = code.error(mask(given, self.N), keep_solution=True)
        if error is None:
            raise undetermined(given, self.Nr)
        real_results.check_conditioning(error, given)

        # Decoding is linear, so it turns the identity matrix into its own matrix.
        unit_rows = np.split(code.field.eye(received), np.cumsum(counts)[:-1])
        D, _ = code.decode(dict(zip(given, unit_rows, strict=True)))
        return code.field.wrap(D.reshape(wanted, received))

    def verify(self, exhaustive: bool = False) -> Report:
        """Check that workers use only what they hold, and that any Nr of them can decode F.

        Args:
            exhaustive: Try every set of Nr workers. Otherwise all are tried only if that is quick;
                if not, every set of Nr cyclically consecutive workers and a fixed sample are tried.

        Returns:
            A report, which is true if nothing failed, and otherwise says why when it is printed.
            It has `.ok`, `.failures` and `.exhaustive`, among others.

        Raises:
            ValueError: `exhaustive` is True, and there are too many sets to try.

        Example:
            >>> Scheme([1, 1], 1, {1: [1, 2], 2: [2]}, {1: [1, 1], 2: [0, 1]}).verify()
            Tried on all 2 sets of workers: 1 set cannot decode: {2}.
            Worker 2: 1 dimension short, missing row 1 of F.
        """
        report = verification.verify(self.code, exhaustive)
        if self._best_report is None or report.exhaustive:  # the sample never changes
            self._best_report = report
        return report

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the scheme as plain JSON, for `dlsc.load`. If that fails, an old file is kept.

        Args:
            path: The file to write.

        Raises:
            NotDecodable: Some set of Nr workers cannot decode, as found now or by an earlier call
                of `verify`.
            OSError: The file cannot be written.

        Example:
            >>> import dlsc, tempfile
            >>> with tempfile.TemporaryDirectory() as folder:
            ...     dlsc.design([1, 1, 1], N=3, Nr=2).save(f"{folder}/sum.json")
        """
        storage.write(self.code, self.construction, self._best_report, path)

    def _wrapped(self, answer: Answer) -> Answer:
        """Return the answer with its symbols as a galois array, if the field is finite."""
        return replace(answer, symbols=self.code.field.wrap(answer.symbols))

    def _summary(self, construction: str) -> str:
        report = self.report if self._best_report is None else self._best_report
        return describe.text(self.code, construction, self.lower_bound, report)

    def __repr__(self) -> str:
        return self._summary(self.construction)

    def _repr_markdown_(self) -> str:
        return describe.markdown(self.code, self._summary(describe.verbatim(self.construction)))


def _read_encoders(
    field: Field, encoders: Mapping[int, Matrix], N: int, columns: int
) -> list[Array]:
    """Check a user's {worker: matrix}, and return the N matrices as field elements, in order.

    Each matrix must have the given number of `columns`, which is K times the number of pieces in a
    message.
    """
    workers = range(1, N + 1)
    if {label(n, "worker", N) for n in encoders} != set(workers):
        raise ValueError(f"encoders has workers {braces(encoders)}, not all of {braces(workers)}")
    sends = []
    for n in workers:
        rows = read_matrix(field, encoders[n], f"encoders[{n}]")
        if rows.size and rows.shape[1] != columns:
            raise ValueError(
                f"encoders[{n}] has {rows.shape[1]} columns, not K × split = {columns}: "
                "write 0 for the datasets that the worker does not hold"
            )
        sends.append(rows.reshape(-1, columns))
    return sends


def load(path: str | os.PathLike[str]) -> Scheme:
    """Read a scheme that `Scheme.save` wrote. Loading runs no code.

    Args:
        path: The file to read.

    Returns:
        The scheme, after a new check that sets of Nr workers can decode. It accepts answers that
            the original scheme encoded.

    Raises:
        OSError: The file cannot be read.
        ValueError: The file is damaged, edited or of a later version, or its code does not decode.

    Example:
        >>> import dlsc, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     dlsc.design([1, 1, 1], N=3, Nr=2).save(f"{folder}/sum.json")
        ...     print(dlsc.load(f"{folder}/sum.json").cost)
        2
    """
    code, construction, report = storage.read(path)
    return Scheme.from_code(code, construction, report)
