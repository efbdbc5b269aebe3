"""Section IV-A for any F and any assignment, with a padding that is chosen.

Pad F to Nr·t rows. A worker that lacks x datasets can compute Nr·t - x rows of their span, and
needs t. It gains a row if the padding vanishes on a vector of the kernel of F that lies on those x
datasets. Each such vector leaves less room for the padding, and two things save room: a vector on
datasets that several workers lack serves them all, and a linear relation frees one dimension.

With no vectors the padding is random, as in the paper. A demand with structure may then need a
larger t: it loses its structure at the latest when every message is demanded.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial

import numpy as np

from ..algebra import Array, RowSpace
from ..bounds.program import averaged
from ..scheme import Block, NotDecodable
from ..scheme.draws import Draw, Size
from .count import Count
from .placement import layered
from .stepwise import stepwise
from .task import LARGE_FIELD, Candidate, Task

MOST_WORKERS, MOST_SETS, MOST_COLUMNS = 12, 300, 400  # past these, the search takes many seconds


def null_spaces(
    task: Task, F: Array, t: int, split: int = 1, E: Array | None = None
) -> list[Array]:
    """Pad F ⊗ I to Nr·t rows that vanish on E; each worker sends t that it can compute."""
    field, rng, Z = task.field, task.rng, task.Z.repeat(split, axis=1)
    padding = field.random(rng, min(task.Nr * t, Z.shape[1]) - len(F) * split, Z.shape[1])
    if E is not None:
        room = field.kernel(E)
        padding = field.matmul(padding[:, : len(room)], room)
    wanted = field.spread(F, split)
    span = RowSpace(field, np.concatenate([wanted, padding]))
    spaces = [span.supported_on(Z_n) for Z_n in Z]
    if task.tiny:
        return stepwise(task, wanted, spaces, t)
    return [space.sample(t, rng) for space in spaces]


def kernel_vectors(task: Task, L: Array, x: Array, relations: int, split: int) -> Array:
    """For each set B, x_B random vectors of the kernel of F ⊗ I that lie on the datasets L_B."""
    field, rng = task.field, task.rng
    kernel = RowSpace(field, field.kernel(task.F), independent=True)
    bases = [A for B in x.nonzero()[0] for A in [kernel.supported_on(L[B]).basis] * x[B]]
    owner = np.repeat(range(len(bases)), [len(A) for A in bases])
    weights = field.random(rng, split, len(owner))  # on each vector's basis, for each piece
    if relations:  # Σ_i c_i v_i = 0, for random c, is linear in the weights
        quick = LARGE_FIELD < field.prime < 2**64  # other fields are slow, or need many draws
        if len(owner) > (1300 if quick else 300):
            raise NotDecodable("the relations would take too long to solve")
        c = field.random(rng, relations, len(bases))[:, owner]
        system = field.multiply(c[:, None], np.concatenate(bases).T).reshape(-1, len(owner))
        weights = RowSpace(field, field.kernel(system), independent=True).sample(split, rng)
    v = [field.matmul(weights[:, owner == i], A).T.ravel() for i, A in enumerate(bases)]
    return field.normalised(np.array(v[relations:]))  # the first few are combinations of these


def padded(task: Task) -> Iterator[Candidate]:
    """With no vectors: each t at split 1; at a larger split, the least t and the generic one."""
    (N, K), F, rank, Nr = task.Z.shape, task.F, len(task.F), task.Nr
    # The holders of a group that are sure to answer must send all of its share.
    floor = max(Fraction(rank, Nr), *(Fraction(r, int(T.sum()) - N + Nr) for T, r in task.shares))
    generic = max(floor, task.unaligned)

    def draw(t: int, split: int) -> Draw:
        may_align = task.tiny and split == 1  # by luck, as the padding has so few choices
        if Nr * t < K * split and not may_align:
            for L in ~task.Z[(~task.Z).sum(axis=1) * split > (Nr - 1) * t]:
                if (rank - task.field.rank(F[:, L])) * split < t:
                    raise NotDecodable("a worker has too few rows, of the padded span or of F's")
        return task.Z, [Block(F, null_spaces(task, F, t, split))]

    for split in task.splits:
        least = math.ceil(floor * split)
        more = range(least, min(rank, least + 100) + 1) if split == 1 else ()
        for t in sorted({least, *more, math.ceil(generic * split)}):
            if math.gcd(t, split) == 1:
                d = Fraction(min(Nr * t, K * split), split)
                name = "null spaces" + f", padded from rank {rank} to {d}" * (d > rank)
                size = Size(N * t, K * split, split=split)
                yield Candidate(name, task.cost(t, split), size, partial(draw, t, split))


def aligned(task: Task) -> Iterator[Candidate]:
    """With relations and without: on the two assignments that count best, and the most even."""
    (N, K), rank, Nr = task.Z.shape, len(task.F), task.Nr
    if N > MOST_WORKERS or K > MOST_COLUMNS or 0 < task.field.order < math.comb(N, Nr):
        return  # in a field that small, nearly every draw fails on some set of workers
    if rank >= (~task.Z).sum(axis=1).max():
        return  # a generic F has no kernel on what a worker lacks
    ceiling, solve = min(Fraction(rank), task.unaligned, task.ceiling / Nr), cache(Count.solve)
    if task.M and averaged(K, N, Nr, rank, min(task.M, K)) >= Nr * ceiling:
        return  # by the cut-set formula, no assignment can win
    counts = [Count(Z, Nr, rank) for Z in (layered(task.Z) if task.M else [task.Z])]
    counts = [c for c in counts if c.floor < ceiling - 1e-6 and len(c.B) <= MOST_SETS]

    def draw(count: Count, related: bool, t: int, split: int) -> Draw:
        *x, relations, found = solve(count, related, split, t)
        if found != t or not any(x):
            raise NotDecodable("no whole numbers of vectors fit")
        E = kernel_vectors(task, count.L, np.array(x, int), int(relations), split)
        return count.Z, [Block(task.F, null_spaces(task._replace(Z=count.Z), task.F, t, split, E))]

    for related in False, True:
        name = "aligned padding" + ", with relations" * related
        least = {count: min(count.solve(related)[-1], ceiling) for count in counts}
        for count in dict.fromkeys(sorted(counts, key=least.__getitem__)[:2] + counts[:1]):
            for split in task.splits[: MOST_COLUMNS // K]:
                t = math.ceil(least[count] * split - 1e-6)
                if t < ceiling * split and math.gcd(t, split) == 1:
                    cost, size = Fraction(Nr * t, split), Size(N * t, K * split, split=split)
                    yield Candidate(name, cost, size, partial(draw, count, related, t, split))
