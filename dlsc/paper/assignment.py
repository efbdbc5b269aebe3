"""Section II-A: who holds which dataset.

An assignment Z is an N × K table of booleans, whose row Z_n marks the datasets of worker n.
"""

import numpy as np

from ..algebra import Array


def cyclic_assignment(K: int, N: int, Nr: int) -> Array:
    """Return the paper's cyclic assignment, as an N × K table of booleans.

    Worker n holds the datasets whose numbers are n, n + 1, …, n + N - Nr modulo N. So each dataset
    is on N - Nr + 1 workers. With fewer, all of them could be among the N - Nr stragglers
    (Lemma 1). This follows the paper's formula; its list for K = N = 4 has a misprint.

    >>> print(cyclic_assignment(K=6, N=3, Nr=2).astype(int))
    [[1 1 0 1 1 0]
     [0 1 1 0 1 1]
     [1 0 1 1 0 1]]
    """
    n, k = np.ogrid[:N, :K]
    return (k - n) % N <= N - Nr


def groups(Z: Array) -> list[tuple[Array, list[int]]]:
    """Sort the datasets of the assignment Z into groups held by the same workers (Appendix A).

    Each group is returned as a pair: N booleans that mark those workers, and a list of its
    datasets.
    """
    found: dict[bytes, list[int]] = {}
    for k, holders in enumerate(Z.T):
        found.setdefault(holders.tobytes(), []).append(k)
    return [(Z[:, datasets[0]], datasets) for datasets in found.values()]
