"""Time encoding, decoding and building a scheme, each against the library call that it replaces."""

from collections.abc import Iterator
from typing import Any

import flint
import galois
import numpy as np

import dlsc

from .timing import P, Row, race, speedup, uniform

K, N, Nr, Kc, L = 32, 8, 4, 16, 10**6
# Where we race one floating-point product, the ratio varies between machines by more than our own
# overhead. Such a row therefore fails only at half of the product's speed, which is a regression.
NEAR_BLAS = 0.5


def rows() -> Iterator[Row]:
    for field in P, 65521, 256, "real":
        yield from coding(field)
    yield building()


def coding(field: Any) -> Iterator[Row]:
    real = field == "real"
    GF: Any = np.asarray if real else galois.GF(field)
    normal = np.random.default_rng(0).standard_normal
    F, W = (
        (normal((Kc, K)), normal((K, L))) if real else (uniform(field, Kc, K), uniform(field, K, L))
    )
    F, W = GF(F), GF(W)
    scheme = dlsc.paper_scheme(F, N, Nr, verify=False)
    own = [k - 1 for k in scheme.assignment[1]]
    C, mine = scheme.encoder(1)[:, own], W[own]
    name, library = ("reals", "NumPy @") if real else (GF.name, "galois @")
    same = np.allclose if real else np.array_equal

    def encode() -> Any:
        return scheme.encode(1, mine).symbols

    least = 100 if field == P else NEAR_BLAS if real else 1
    yield speedup(f"encode, {name}, against {library}", race(encode, lambda: C @ mine, same), least)
    if field == P:
        yield from other_rivals(encode, np.asarray(C), np.asarray(mine))

    # At this prime galois multiplies Python objects and would take half a minute: use a tenth of W.
    W = W[:, : L // 10] if field == P else W
    answers = list(scheme.encode_all(W).values())[:Nr]
    sent = np.vstack([scheme.encoder(n) for n in range(1, Nr + 1)])
    D = F @ np.linalg.pinv(sent) if real else F[:, :Kc] @ np.linalg.inv(sent[:, :Kc])
    times = race(
        lambda: scheme.decode(answers), lambda: D @ np.vstack([X.symbols for X in answers]), same
    )
    yield speedup(f"decode, {name}, against {library}", times, NEAR_BLAS if real else 1)


def other_rivals(encode: Any, C: Any, W: Any) -> Iterator[Row]:
    left, right = (flint.nmod_mat(*A.shape, A.ravel().tolist(), P) for A in (C, W))
    times = race(encode, lambda: left * right, lambda X, Y: X.ravel().tolist() == Y.entries())
    yield speedup("  against FLINT, conversion not counted", times, 2)
    A, B = C.astype(float), W.astype(float)
    whole = C.astype(object) @ W[:, -20:].astype(object)  # the last columns, in plain integers

    def same(X: Any, Y: Any) -> bool:
        reduced = X[:, -20:].tolist() == (whole % P).tolist()
        return reduced and np.allclose(Y[:, -20:], whole.astype(float), rtol=1e-12)

    yield speedup(
        "  against float64 BLAS on that shape", race(encode, lambda: A @ B, same), NEAR_BLAS
    )


def building() -> Row:
    F = galois.GF(P)(uniform(P, 110, 120))
    lacking = [[(n + 11 + i) % 120 for i in range(109)] for n in range(120)]

    def same(scheme: Any, spaces: list[Any]) -> bool:
        pairs = ((scheme.encoder(n), u @ F) for n, u in enumerate(spaces, 1))
        return all(np.array_equal(a.row_space(), b.row_space()) for a, b in pairs)

    times = race(
        lambda: dlsc.paper_scheme(F, 120, 110, verify=False),
        lambda: [F[:, columns].left_null_space() for columns in lacking],
        same,
    )
    return speedup("paper_scheme, N = 120, against galois null spaces", times, 30)
