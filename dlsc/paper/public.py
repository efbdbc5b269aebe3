"""The steps of the middle regime as the notebooks teach them: galois arrays, and labels from 1."""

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
    """The demand F, N and Nr of one of the paper's examples.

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
    """A matrix that you type, as a galois array. Unlike `GF(rows)`, it takes negative numbers.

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
    """The cyclic assignment, as {worker: datasets}.

    Args:
        K: The number of datasets, a multiple of N.
        N: The number of workers.
        Nr: The number of workers whose answers must suffice, from 1 to N.
    """
    K, N = _whole("K", K), _whole("N", N)
    Nr = _whole("Nr", Nr, most=N, why=": the master waits for Nr of the N workers")
    if K % N:
        raise ValueError(f"N = {N} must divide K = {K}: or use dlsc.paper_scheme (Theorem 5)")
    limits.check("N × K", N * K, limits.MATRIX_ENTRIES, "merge datasets or use fewer workers")
    Z = cyclic_assignment(K, N, Nr)
    return {n: tuple((np.flatnonzero(Z_n) + 1).tolist()) for n, Z_n in enumerate(Z, 1)}


def pad(F: Array, m: int, seed: int = 0) -> Array:
    """Return F with random rows under it. In a small field they may be dependent by chance.

    Args:
        F: The demand, with Kc rows.
        m: The number of rows in all, at least Kc. The middle regime needs Nr·K/N.
        seed: The same seed and the same F always give the same random rows.
    """
    field, F = _read("F", F)
    Kc, K = F.shape
    m, seed = _whole("m", m), _whole("seed", seed, least=0)
    if m < Kc:
        raise ValueError(f"Kc = {Kc} must be at most m = {m}: dlsc.paper_scheme serves more")
    limits.check("m × K", m * K, limits.MATRIX_ENTRIES, "pad to fewer rows, or merge datasets")
    # The draw depends on F too, or an F that was padded before would get the same rows again.
    checksum = crc32(str(F.tolist()).encode())
    rng = np.random.default_rng([seed, checksum])
    return field.wrap(np.concatenate([F, field.random(rng, m - Kc, K)]))


def mixtures(rows: Array, datasets: Iterable[int]) -> Array:
    """What a worker can compute of the span of some rows: a basis, in reduced echelon form.

    Its rows are u·F', with a coefficient for each message. The paper prints the weights u, and in
    other bases.

    Args:
        rows: The padded demand, with a column for each of the K datasets.
        datasets: Those that the worker holds.
    """
    field, rows = _read("rows", rows)
    m, K = rows.shape
    Z_n = _marks(datasets, K)
    if np.count_nonzero(Z_n) < m:  # `regimes.mixtures` then finds the null space of all the rows
        limits.check("(K - m) × K", (K - m) * K, limits.COEFFICIENTS, "merge datasets")
    computable = regimes.mixtures(RowSpace(field, rows), Z_n)
    return field.wrap(field.basis(computable.rows))


def encode(rows: Array, messages: Mapping[int, Array], split: int = 1) -> Array:
    """A worker's answer: its rows times its own messages.

    Args:
        rows: What it sends, with a column for each piece of each of the K messages.
        messages: {dataset: message}, for those that it holds. A message is a row of L symbols.
            A worker that holds no real dataset passes {}, and its answer has no symbols.
        split: The number of pieces of a message. It must divide L.
    """
    field, rows = _read("rows", rows)
    W = _stack("messages", _dict("messages", messages), field)
    columns, L = rows.shape[1], W.shape[1]
    if len(W) != len(messages):
        raise ValueError(f"{len(messages)} messages have {len(W)} rows: make each one flat row")
    if columns % _whole("split", split) or L % split:
        raise ValueError(f"split = {split} must divide L = {L} and the {columns} columns of rows")

    held = _marks(list(messages), K=columns // split).repeat(split)
    trespass = np.flatnonzero((rows != 0).any(axis=0) & ~held)
    if len(trespass):
        k = trespass[0] // split + 1
        raise ValueError(f"the rows use W{k}, which is not among the messages: it must cancel")
    in_order = np.argsort(list(messages))
    return field.wrap(code.encode(field, rows[:, held], W[in_order], split))


def decode(F: Array, sent: Mapping[int, Array], answers: Mapping[int, Array]) -> Array:
    """F·W from the answers that arrived, which are taken on trust; or `dlsc.NotDecodable`.

    Args:
        F: The demand, without its padding.
        sent: {worker: its rows}, as they were given to `encode`.
        answers: {worker: its answer}, for the workers that answered.
    """
    field, F = _read("F", F)
    sent, answers = _dict("sent", sent), _dict("answers", answers)
    if not answers:
        raise TypeError("answers must have one entry or more: pass {worker: its answer}")
    for n, answer in answers.items():
        if n not in sent or len(np.atleast_2d(answer)) != len(np.atleast_2d(sent[n])):
            raise ValueError(f"sent must have a row for each row of the answer of worker {n}")
    rows = _stack("sent", {n: sent[n] for n in answers}, field)
    split, rest = divmod(rows.shape[1], F.shape[1])
    if rest:
        raise ValueError(f"sent has {rows.shape[1]} columns, no multiple of K = {F.shape[1]}")
    limits.check("the size of F ⊗ I", F.size * split**2, limits.COEFFICIENTS, "split less")

    # A worker without messages has rows of zeros and sends no symbols, so it is left out.
    senders = [n for n in answers if np.size(answers[n]) or np.count_nonzero(sent[n])]
    value = None
    if senders:
        rows = _stack("sent", {n: sent[n] for n in senders}, field)
        X = _stack("answers", {n: answers[n] for n in senders}, field)
        value = code.decode(field, F, rows, X, split)
    if value is None:
        raise code.NotDecodable(
            f"the rows of workers {set(map(int, answers))} do not span F: it takes Nr workers, "
            "a demand that is padded to Nr·K/N rows, and one that is generic (Remark 3)",
            answers,
        )
    return field.wrap(value)


def _whole(name: str, value: Any, least: int = 1, most: int | None = None, why: str = "") -> int:
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}{why}")
    if most is not None and int(value) > most:
        raise ValueError(f"{name} must be at most {most}, not {value}{why}")
    return int(value)


def _marks(datasets: Iterable[int], K: int) -> Array:
    """K booleans, from labels."""
    if isinstance(datasets, Mapping) or not isinstance(datasets, Iterable):
        raise TypeError(f"datasets must be one worker's labels, such as held[1], not {datasets!r}")
    labels = [_whole("a dataset", k, most=K, why=": labels run from 1 to K") for k in datasets]
    return np.isin(np.arange(1, K + 1), labels)


def _dict(name: str, value: Any) -> Mapping[int, Array]:
    if not isinstance(value, Mapping):
        raise TypeError(f"{name} must be a dict by label, not {shortened(value)}")
    return value


def _read(name: str, A: Any) -> tuple[Field, Array]:
    """The field of a galois array, and its entries as a plain matrix. A flat array is one row."""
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
    """The rows of all the arrays, which must be of this field and of one length."""
    parts = []
    for label, A in arrays.items():
        its_field, rows = _read(f"{name}[{label}]", A)
        if its_field.name != field.name:
            raise ValueError(f"{name}[{label}] is over {its_field.name}: use {field.name} for all")
        parts.append(rows)
    lengths = {rows.shape[1] for rows in parts}
    if len(lengths) > 1:
        raise ValueError(f"the rows in {name} must have one length, not {lengths}")
    return np.concatenate(parts) if parts else field.zeros(0, 0)
