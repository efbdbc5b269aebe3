"""The steps of the scheme of Section IV-A, as the notebooks teach them.

These functions check their arguments, take and return galois arrays, and number the workers and
datasets from 1.
"""

from collections.abc import Iterable, Mapping
from numbers import Integral
from reprlib import repr as shortened
from typing import Any
from zlib import crc32

import numpy as np

from .. import limits
from ..algebra import Array, Field, RowSpace
from ..algebra.choice import field_of, is_galois
from . import code, regimes
from .assignment import cyclic_assignment
from .examples import EXAMPLES


def example(name: str, GF: Any) -> tuple[Array, int, int]:
    """Return the demand F and the numbers N and Nr of one of the paper's examples.

    Args:
        name: "Example 1" to "Example 4", or "Remark 3".
        GF: The galois class for F. The paper has a large prime field in mind.
    """
    if name not in EXAMPLES:
        raise ValueError(f"there is no {name!r}: choose among {', '.join(map(repr, EXAMPLES))}")
    if not is_galois(GF):
        raise TypeError(f"GF must be a galois class, such as galois.GF(101), not {GF!r}")
    F, N, Nr = EXAMPLES[name]
    return GF(np.array(F, object) % GF.characteristic), N, Nr


def in_field(rows: Any, GF: Any) -> Array:
    """Return a matrix of integers as a galois array. Unlike `GF(rows)`, this takes negatives too.

    Args:
        rows: A list of rows of whole numbers, all of one length. They are reduced modulo q.
        GF: The galois class of a prime field, with q elements.
    """
    if not is_galois(GF) or GF.degree > 1:
        raise TypeError(f"GF must be a prime field, such as galois.GF(101), not {GF!r}")
    if is_galois(type(rows)) and type(rows) is not GF:
        raise ValueError(f"the matrix is over {type(rows).name}: use {GF.name} throughout")
    entries = np.array(rows, object)
    if entries.ndim != 2 or entries.size == 0:
        raise ValueError(
            f"a matrix needs rows of one length, such as [[1, 2], [3, 4]], not {shortened(rows)}"
        )
    for entry in entries.flat:
        if not isinstance(entry, Integral):
            raise ValueError(f"a matrix needs whole numbers, not {entry!r}: scale its row")
    return GF([[int(entry) % GF.order for entry in row] for row in entries])


def cyclic(K: int, N: int, Nr: int) -> dict[int, tuple[int, ...]]:
    """Return the paper's cyclic assignment, as {worker: the datasets that it holds}.

    Args:
        K: The number of datasets, a multiple of N.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice, from 1 to N.
    """
    K, N = _integer("K", K), _integer("N", N)
    Nr = _integer("Nr", Nr, most=N, why=": the master waits for Nr of the N workers")
    if K % N:
        raise ValueError(f"N = {N} must divide K = {K}: dlsc.paper_scheme takes any K (Theorem 5)")
    limits.check("N × K", N * K, limits.MATRIX_ENTRIES, "merge datasets or use fewer workers")
    Z = cyclic_assignment(K, N, Nr)
    datasets = np.arange(1, K + 1)
    return {n: tuple(datasets[Z_n].tolist()) for n, Z_n in enumerate(Z, 1)}


def pad(F: Array, m: int, seed: int = 0) -> Array:
    """Return F with random rows under it. In a small field, the rows may be dependent by chance.

    Args:
        F: The demand, with Kc rows.
        m: The number of rows in all, at least Kc. The scheme of Section IV-A needs Nr·K/N.
        seed: The same seed and the same F always give the same random rows.
    """
    field, F = _field_and_rows("F", F)
    Kc, K = F.shape
    m, seed = _integer("m", m), _integer("seed", seed, least=0)
    if m < Kc:
        raise ValueError(f"Kc = {Kc} must be at most m = {m}: dlsc.paper_scheme takes any Kc")
    limits.check("m × K", m * K, limits.MATRIX_ENTRIES, "pad to fewer rows, or merge datasets")
    # The draw depends on F too, or an F that was padded before would get the same rows again.
    checksum = crc32(str(F.tolist()).encode())
    rng = np.random.default_rng([seed, checksum])
    return field.wrap(np.concatenate([F, field.random(rng, m - Kc, K)]))


def mixtures(rows: Array, datasets: Iterable[int]) -> Array:
    """Return the combinations of `rows` that a worker can compute from its own datasets.

    With F' = `rows`, they are the combinations u·F' that are 0 in the column of every dataset that
    the worker lacks. The result is a basis of those combinations, in reduced echelon form, with a
    column for each message. The paper's examples print the weights u instead, and choose other
    bases.

    Args:
        rows: The demand with its extra rows from `pad`, with a column for each of the K datasets.
        datasets: The numbers of the datasets that the worker holds, from 1 to K.
    """
    field, rows = _field_and_rows("rows", rows)
    m, K = rows.shape
    Z_n = _mask(datasets, K)
    if np.count_nonzero(Z_n) < m:  # `regimes.mixtures` then finds the null space of all the rows
        limits.check("(K - m) × K", (K - m) * K, limits.COEFFICIENTS, "merge datasets")
    computable = regimes.mixtures(RowSpace(field, rows), Z_n)
    return field.wrap(field.basis(computable.rows))


def encode(rows: Array, messages: Mapping[int, Array], split: int = 1) -> Array:
    """Return a worker's answer: its rows of coefficients times its own messages.

    Args:
        rows: The worker's coefficients, with a column for each piece of each of the K messages.
        messages: {dataset: message}, for the worker's datasets. A message is a row of L symbols.
            A worker with only virtual datasets passes {}, and its answer has no symbols.
        split: The number of pieces that each message is cut into. It must divide L.
    """
    field, rows = _field_and_rows("rows", rows)
    W = _stack("messages", _checked_dict("messages", messages), field)
    columns, L = rows.shape[1], W.shape[1]
    if len(W) != len(messages):
        raise ValueError(f"{len(messages)} messages have {len(W)} rows: make each one flat row")
    if columns % _integer("split", split) or L % split:
        raise ValueError(f"split = {split} must divide L = {L} and the {columns} columns of rows")
    limits.check("the answer's size", len(rows) * L // split, limits.MESSAGE_SYMBOLS, "lower L")

    held = _mask(list(messages), K=columns // split).repeat(split)
    used_but_lacked = np.flatnonzero((rows != 0).any(axis=0) & ~held)
    if len(used_but_lacked):
        k = used_but_lacked[0] // split + 1
        raise ValueError(f"the rows use W{k}, so messages must have an entry for dataset {k}")
    in_order = np.argsort(list(messages))
    return field.wrap(code.encode(field, rows[:, held], W[in_order], split))


def decode(F: Array, sent: Mapping[int, Array], answers: Mapping[int, Array]) -> Array:
    """Return F·W from the answers that arrived, or raise `dlsc.NotDecodable` if they fall short.

    The answers are not checked, so a wrong answer gives a wrong result.

    Args:
        F: The demand, without the extra rows from `pad`.
        sent: {worker: its rows of coefficients}, as they were given to `encode`.
        answers: {worker: its answer}, for the workers that answered.
    """
    field, F = _field_and_rows("F", F)
    sent, answers = _checked_dict("sent", sent), _checked_dict("answers", answers)
    if not answers:
        raise TypeError("answers must have one entry or more: pass {worker: its answer}")
    for n, answer in answers.items():
        if n not in sent or len(np.atleast_2d(answer)) != len(np.atleast_2d(sent[n])):
            raise ValueError(f"sent must have a row for each row of the answer of worker {n}")
    rows = _stack("sent", {n: sent[n] for n in answers}, field)
    (Kc, K), columns = F.shape, rows.shape[1]
    split, rest = divmod(columns, K)
    if rest:
        raise ValueError(f"the rows in sent must have a multiple of K = {K} columns, not {columns}")
    entries = Kc * split * max(columns, len(rows))  # in F ⊗ I, or in the decoding matrix
    limits.check("the system's size", entries, limits.COEFFICIENTS, "use fewer rows or pieces")

    # A worker without messages has rows of zeros and sends no symbols, so it is left out.
    senders = [n for n in answers if np.size(answers[n]) or np.count_nonzero(sent[n])]
    value = None
    if senders:
        rows = _stack("sent", {n: sent[n] for n in senders}, field)
        X = _stack("answers", {n: answers[n] for n in senders}, field)
        limits.check("the size of F·W", Kc * split * X.shape[1], limits.MESSAGE_SYMBOLS, "lower L")
        value = code.decode(field, F, rows, X, split)
    if value is None:
        raise code.NotDecodable(
            f"the rows of workers {set(map(int, answers))} do not span F: decoding needs Nr "
            "workers, and a demand that is generic (Remark 3) and padded to Nr·K/N rows",
            answers,
        )
    return field.wrap(value)


def _integer(name: str, value: Any, least: int = 1, most: int | None = None, why: str = "") -> int:
    """Return `value` as an int, or raise unless it is an integer from `least` to `most`.

    The error calls the value `name`, and adds the text `why` if the value is out of range.
    """
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}{why}")
    if most is not None and int(value) > most:
        raise ValueError(f"{name} must be at most {most}, not {value}{why}")
    return int(value)


def _mask(datasets: Iterable[int], K: int) -> Array:
    """Return K booleans that are True at the given datasets, which are numbered from 1."""
    if isinstance(datasets, Mapping) or not isinstance(datasets, Iterable):
        raise TypeError(f"datasets must list one worker's datasets, like held[1], not {datasets!r}")
    held = [_integer("a dataset's number", k, most=K) for k in datasets]
    return np.isin(np.arange(1, K + 1), held)


def _checked_dict(name: str, value: Any) -> Mapping[int, Array]:
    if not isinstance(value, Mapping):
        raise TypeError(f"{name} must be a dict with numbers as keys, not {shortened(value)}")
    return value


def _field_and_rows(name: str, A: Any) -> tuple[Field, Array]:
    """Return the field of the galois array A, and its entries as a two-dimensional NumPy array.

    A one-dimensional A becomes a single row. An error refers to A as `name`.
    """
    if not is_galois(type(A)):
        raise TypeError(
            f"{name} must be a galois array, since a {type(A).__name__} has no field: "
            f"pass GF(np.array({name}) % p)"
        )
    if A.ndim > 2 or A.shape[-1:] == (0,):
        raise ValueError(f"{name} must be a row or a matrix, with columns, not of shape {A.shape}")
    field = field_of(type(A))
    return field, np.atleast_2d(np.asarray(A, field.dtype))


def _stack(name: str, arrays: Mapping[int, Array], field: Field) -> Array:
    """Return the rows of all the galois `arrays` as one NumPy matrix.

    The arrays must be over `field`, with rows of one length. An error refers to them as `name`.
    """
    matrices = []
    for number, A in arrays.items():
        its_field, rows = _field_and_rows(f"{name}[{number}]", A)
        if its_field.name != field.name:
            raise ValueError(f"{name}[{number}] is over {its_field.name}: use {field.name} for all")
        matrices.append(rows)
    lengths = {rows.shape[1] for rows in matrices}
    if len(lengths) > 1:
        raise ValueError(f"the rows in {name} must have one length, not {lengths}")
    return np.concatenate(matrices) if matrices else field.zeros(0, 0)
