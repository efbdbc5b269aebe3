"""In GF(2^31 - 1), an assignment chosen to suit a random F can cost less than `strongest`.

The code is chapter 13's grouped one at (24, 4, 3, 8), with messages in five pieces. A group's 20
pieces need 20 of a worker's rows to serve it. Ordinarily a row can serve five of the six groups, so
24 rows are sent. On the lucky assignment five rows serve all six, and 23 are enough.
"""

from fractions import Fraction
from itertools import combinations

import galois
import numpy as np
import pytest
from oracle import P

import dlsc
from dlsc import bounds

GF = galois.GF(P, compile="python-calculate")
PAIRS = list(combinations([1, 2, 3, 4], 2))
LISTING = "14 14 14 34 24 24 13 12 12 12 24 34 13 34 23 23 23 23 12 13 24 14 34 13"
LUCKY = [(int(n), int(i)) for n, i in LISTING.split()]  # who lacks each dataset


def drawn():
    """A random 8 × 24 demand, from a stream of bits that NumPy promises never to change."""
    bits = np.random.PCG64(0).random_raw(96).astype("<u8").view("<u4")
    return GF(bits.astype(np.int64) * P // 2**32).reshape(8, 24)


def serving(F, groups):
    """A basis of the master's weights for a row of the answers that serves all these groups.

    The weights are on workers 1 to 3, since those on worker 4 can be zero. At a group's two holders
    they must differ by a combination of the group's columns of F.
    """
    equations = []
    for (n, i), columns in groups:
        normals = F[:, columns].left_null_space()
        on_weights = GF.Zeros((len(normals), 4, len(F)))
        on_weights[:, n - 1], on_weights[:, i - 1] = normals, -normals
        equations.append(on_weights[:, :3].reshape(len(normals), -1))
    return np.vstack(equations).null_space()


def master_weights(F, groups):
    """For each worker, a column of weights for each row that it sends."""
    for_all = serving(F, groups)
    spaces = [for_all] * 5 * len(for_all)
    for five in combinations(groups, 5):
        spaces += [serving(F, five)] * (4 - len(for_all))
    weights = GF.Zeros((4, 5 * len(F), len(spaces)))
    for row, space in enumerate(spaces):
        for_pieces = space.T @ GF.Random((len(space), 5), seed=row)
        weights[:3, :, row] = for_pieces.reshape(3, -1)
    return weights


def grouped_code(F, lackers):
    """Each group adds a share at one of its holders, and subtracts it at the other."""
    groups = []
    for holders, others in zip(PAIRS, reversed(PAIRS), strict=True):
        groups.append((holders, [k for k, B in enumerate(lackers) if B == others]))
    weights = master_weights(F, groups)
    rows = weights.shape[2]
    sent = GF.Zeros((4, rows, 24, 5))  # worker, row, dataset, piece
    for (n, i), columns in groups:
        wanted = np.kron(F[:, columns], GF.Identity(5))
        system = np.hstack([weights[n - 1] - weights[i - 1], wanted])
        share = system.row_reduce()[:rows, rows:].reshape(rows, 4, 5)
        sent[n - 1][:, columns], sent[i - 1][:, columns] = share, -share
    held = {n: [k for k, B in enumerate(lackers, 1) if n not in B] for n in range(1, 5)}
    encoders = dict(enumerate(sent.reshape(4, rows, -1), 1))
    return dlsc.Scheme(F, 3, held, encoders, split=5)


@pytest.mark.parametrize(("lackers", "rows"), [(sorted(LUCKY), 24), (LUCKY, 23)])
def test_the_lucky_code_beats_the_generic_converse_and_proves_nothing(lackers, rows):
    scheme = grouped_code(drawn(), lackers)
    assert scheme.verify(exhaustive=True).ok and scheme.M == 12
    assert scheme.cost == Fraction(3 * rows, 5) == scheme.lower_bound
    assert bounds.strongest(24, 4, 3, 8) == Fraction(72, 5)
    assert dlsc.certify(scheme).ok == (rows == 24)
