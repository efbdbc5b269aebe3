"""Over the reals, `decode` measures its error: it warns of a large one, and not of a small one."""

import re
import warnings
from collections import Counter
from dataclasses import replace

import ml_dtypes
import numpy as np
import pytest
from numpy.linalg import norm

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TYPES = [np.float64, np.float32, np.float16, ml_dtypes.bfloat16, np.complex128, np.complex64]
SUM = dlsc.design([1.0, 1, 1], 3, 2)
IN_PIECES = dlsc.paper_scheme(np.vander([1.0, 2, 3, 4, 5, 6], 5).T, 3, 2)


def heard(scheme, answers):
    """Decode the answers, and return the value with the text of the warning, or with None."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        value = scheme.decode(answers)
    assert len(caught) <= 1
    return value, str(caught[0].message) if caught else None


def reported(text):
    return float(re.search(r"off by about (\S+)", text)[1])


def answers_of(scheme, workers, message):
    """message(n, k) is worker n's copy of message k."""
    return [scheme.encode(n, {k: message(n, k) for k in scheme.assignment[n]}) for n in workers]


def with_other_copy(message, other):
    """Return answers 1 and 2 for a sum of three equal messages, with `other` as worker 2's W2."""
    return answers_of(SUM, (1, 2), lambda n, k: other if n == k == 2 else message)


def random_scheme(rng):
    N = int(rng.choice([2, 3, 4, 6, 10, 20, 40]))
    Nr = int(rng.integers(max(N * 2 // 3, 1), N))
    K = N * int(rng.integers(1, 3))
    most_rows = K if N <= 4 else K // N * Nr  # beyond that, messages are cut into many pieces
    F = rng.standard_normal((rng.integers(1, most_rows + 1), K))
    return dlsc.paper_scheme(F, N, Nr, verify=False)


def pattern(rng, length):
    """Return a unit vector that is dense, constant, periodic, or nonzero in only a few places."""
    places = np.arange(length)
    patterns = [
        rng.standard_normal(length),
        np.ones(length),
        np.cos(places * 2 * np.pi / rng.choice([2, 3, 8, 61, 64])),
        abs(places - rng.integers(length)) <= length // 10,
        places == rng.integers(length),
        np.isin(places, rng.integers(length, size=2)),
    ]
    chosen = patterns[rng.integers(len(patterns))]
    return chosen / norm(chosen)


def trial(scheme, rng):
    """Decode a random round in which one worker has stale messages.

    Returns:
        A lower and an upper bound, from plain NumPy, on the worst ratio of an array's error to the
            error that its dtype allows; and the text of the warning, or None.
    """
    lengths = rng.choice([1, 3, 9, 200, 3000, 9000 if scheme.N <= 10 else 50], rng.integers(1, 4))
    honest, stale, lines = [], [], []
    for length in lengths:
        kind = TYPES[rng.integers(len(TYPES))]
        line = float(ml_dtypes.finfo(kind).eps) ** 0.5
        widest = 1 if kind is np.float16 else 12
        scale = 10 ** rng.uniform(-widest, widest) * (1 + 1j if np.dtype(kind).kind == "c" else 1)
        W = np.array([pattern(rng, length) * rng.uniform(0.1, 1) for _ in range(scheme.K)])
        change = np.outer(rng.random(scheme.K) < 0.5, pattern(rng, length))
        change *= line * 10 ** rng.uniform(-5, 2.5)
        honest.append((scale * W).astype(kind))
        stale.append((scale * (W + change)).astype(kind))
        lines.append(line)

    workers = rng.permutation(scheme.N)[: rng.integers(scheme.Nr, scheme.N + 1)] + 1
    odd, others = workers[0], workers[1:]

    def message(n, k):
        return {i: W[k - 1] for i, W in enumerate(stale if n == odd else honest)}

    value, text = heard(scheme, answers_of(scheme, workers, message))

    datasets = np.arange(1, scheme.K + 1)[:, None]
    is_odds = np.isin(datasets, scheme.assignment[odd])
    is_others = np.isin(datasets, [k for n in others for k in scheme.assignment[n]])
    F, least, most = scheme.F, 0, 0
    for i, line in enumerate(lines):
        one = np.where(is_others, honest[i], stale[i]).astype(complex)
        other = np.where(is_odds, stale[i], honest[i]).astype(complex)
        allowed = line * np.abs(F) @ np.maximum(norm(one, axis=1), norm(other, axis=1))
        errors = np.maximum(*(norm(value[i] - F @ W, axis=1) for W in (one, other)))
        least = max(least, (errors / allowed).max())
        any_mixture = errors + np.abs(F) @ norm(one - other, axis=1)
        most = max(most, (any_mixture / allowed).max())
    return least, most, text


@pytest.mark.parametrize("seed", range(4))
def test_ten_times_the_line_is_told_and_a_tenth_of_it_is_not(seed):
    rng, seen = np.random.default_rng(seed), Counter()
    for _ in range(10):
        scheme = random_scheme(rng)
        for _ in range(6):
            least, most, text = trial(scheme, rng)
            if least > 10:
                assert "off by about" in str(text), (scheme, least)
            if most < 0.1:
                assert text is None, (scheme, most)
            seen.update(large=int(least > 10), small=int(most < 0.1))
    assert min(seen.values()) >= 5


def test_one_step_of_float16_at_one_of_twenty_workers():
    scheme, one = dlsc.design(np.ones(20), 20, 15), np.float16(1)
    workers = set(range(1, 21)) - {10, 11, 12, 15, 18}
    answers = answers_of(
        scheme, workers, lambda n, k: np.nextafter(one, np.float16(2)) if n == 9 else one
    )
    value, text = heard(scheme, answers)
    error = abs(value[0] - 20) / 20
    assert error > 0.3 and reported(text) == pytest.approx(error, rel=0.5)
    assert re.match(r"workers (9 and \d+|\d+ and 9) contradict .* rounding", text)


@pytest.mark.parametrize("count", [60_000, np.float32(60_000)])
def test_a_count_hides_no_gradient(count):
    one, other = np.random.default_rng(0).normal(0, 0.01, (2, 100)).astype(np.float32)
    answers = with_other_copy({"g": one, "n": count}, {"g": other, "n": count})
    with pytest.warns(RuntimeWarning, match=r"1 and 2 .* dataset 2.*In \['g'\], row 1") as caught:
        assert SUM.decode(answers)["n"] == pytest.approx([180_000])
    assert caught[0].filename == __file__


def test_each_array_is_judged_by_its_own_type():
    message = {"coarse": np.ones(20, np.float16), "fine": np.ones(20)}
    SUM.decode(with_other_copy(message, message | {"coarse": message["coarse"] * 1.001}))
    with pytest.raises(RuntimeWarning, match=r"In \['fine'\].*allows 1e-08"):
        SUM.decode(with_other_copy(message, message | {"fine": message["fine"] * 1.00001}))


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize(("N", "Nr", "Kc"), [(3, 2, 1), (5, 3, 1), (3, 2, 5)])
def test_honest_float32_training_is_quiet_at_the_optimum_and_with_a_frozen_layer(N, Nr, Kc, spare):
    rng, K = np.random.default_rng(0), 2 * N
    scheme = dlsc.paper_scheme(np.vstack([np.ones(K), rng.random((Kc - 1, K))]), N, Nr)
    X = rng.standard_normal((K, 200, 20)).astype(np.float32)
    y = (X @ rng.standard_normal(20) + rng.standard_normal((K, 200))).astype(np.float32)
    w = np.zeros(20, np.float32)

    def gradient(n, k):
        """Compute the gradient of dataset k in a way whose rounding depends on the worker n."""
        predicted = X[k - 1] @ w if n % 2 else (X[k - 1] * w).sum(1)
        return {"w": (predicted - y[k - 1]) @ X[k - 1], "frozen": np.zeros(30, np.float32)}

    for _ in range(25):
        value = scheme.decode(answers_of(scheme, rng.permutation(N)[: Nr + spare] + 1, gradient))
        assert not value["frozen"].any()
        w -= value["w"][0] / y.size
    best, *_ = np.linalg.lstsq(np.vstack(X).astype(float), y.ravel(), rcond=None)
    assert w == pytest.approx(best, abs=1e-5)  # so the last gradients were nothing but rounding
    assert (scheme.split > 1) == (Kc > 1)


@pytest.mark.parametrize("L", [4095, 4096, 8191, 8192, 200_000])
@pytest.mark.parametrize("scale", [1e307, 1e-307, 1e-315])
def test_the_ends_of_the_doubles(L, scale):
    W = scale * np.random.default_rng(0).uniform(0.9, 1, (3, L))
    value = SUM.decode(answers_of(SUM, (1, 2), lambda n, k: W[k - 1]))
    assert np.abs(value / W.sum(axis=0) - 1).max() < 1e-7
    if scale > 1e-310:
        with pytest.raises(RuntimeWarning, match="contradict"):
            SUM.decode(with_other_copy(W[0], W[1]))


@pytest.mark.parametrize("stale", [1, 2, 3])
def test_a_stale_copy_is_told_even_if_the_result_is_right_for_it(stale):
    everything = dict.fromkeys((1, 2, 3), (1, 2))
    scheme = dlsc.Scheme([1.0, 1], 1, everything, dict.fromkeys((1, 2, 3), (1, 1)))
    with pytest.raises(RuntimeWarning, match="contradict each other on dataset"):
        scheme.decode(answers_of(scheme, (1, 2, 3), lambda n, k: 5.0 if n == stale else 1.0))

    only_one_counts = dlsc.Scheme([1.0, 1], 2, {1: (1, 2), 2: (2,)}, {1: [1, 1], 2: [0, 1]})
    with pytest.raises(RuntimeWarning, match="workers 1 and 2 contradict each other on dataset 2"):
        only_one_counts.decode(answers_of(only_one_counts, (1, 2), lambda n, k: n * stale))


@pytest.mark.parametrize(
    "spoil",
    [lambda X: X.astype(np.float16).astype(float), lambda X: X + (np.arange(X.size) == 7) / 100],
)
def test_spoiled_symbols_are_seen_without_a_spare_answer(spoil):
    W = np.random.default_rng(0).standard_normal((3, 100))
    X = SUM.encode_all(W)
    value, text = heard(SUM, [X[1], replace(X[2], symbols=spoil(X[2].symbols))])
    error = norm(value - W.sum(axis=0)) / norm(W, axis=1).sum()
    assert "unchanged and unrounded" in text and error / 3 < reported(text) < 3 * error


def test_scales_within_a_message_are_seen():
    rng = np.random.default_rng(0)
    W = [{"huge": 1e13 * rng.random(12), "tiny": rng.random(12)} for _ in range(6)]
    with pytest.raises(RuntimeWarning, match=r"one scale. In \['tiny'\]"):
        IN_PIECES.decode(answers_of(IN_PIECES, (1, 2), lambda n, k: W[k - 1]))


def test_holders_are_named_when_pieces_carry_their_difference_to_another_array():
    def message(n, k):
        return {"coarse": np.full(12, 1 + (n == 2) * 1e-6, np.float32), "fine": np.full(12, 1e-3)}

    with pytest.raises(RuntimeWarning, match=r"1 and 2 .* copies of \['coarse'\].*In \['fine'\]"):
        IN_PIECES.decode(answers_of(IN_PIECES, (1, 2), message))


def test_a_risk_that_float32_cannot_feel_is_not_told():
    scheme, W = dlsc.paper_scheme([[1.0, 1, 0], [0, 1, 1]], 3, 2), np.array([1, 2, 1e10])
    scheme.decode(answers_of(scheme, (2, 3), lambda n, k: np.float32(W[k - 1])))
    with pytest.raises(RuntimeWarning, match="one scale"):
        scheme.decode(answers_of(scheme, (2, 3), lambda n, k: W[k - 1]))


def test_without_sketches_the_rehearsal_still_refuses():
    scheme = dlsc.paper_scheme([[1.0, 1, 0], [0, 1, 1]], 3, 2)
    X = scheme.encode_all([1e-3, 1e-3, 1e13])
    with pytest.raises(dlsc.NotDecodable, match="one scale"):
        scheme.decode(replace(X[n], sketches=None) for n in (2, 3))


def test_answers_with_sketches_are_compared_beside_one_without():
    scheme = dlsc.design(np.ones(6), 6, 5)
    for stale, expected in (None, None), (3, "contradict each other on dataset"):
        first, *rest = answers_of(scheme, range(1, 6), lambda n, k, s=stale: k + (n == s))
        value, text = heard(scheme, [replace(first, sketches=None), *rest])
        assert expected in text if stale else text is None and value == pytest.approx([21])


def test_answers_that_a_user_has_cut_short_or_flattened():
    X = [SUM.encode(n, 2 * [{"a": np.ones(3), "b": np.ones(20)}]) for n in (1, 2)]
    for L in 23, 5, 2:
        cut = [replace(answer, symbols=answer.symbols[:, :L], shape=(L,)) for answer in X]
        assert SUM.decode(cut) == pytest.approx(np.full((1, L), 3))


def test_empty_arrays_and_messages():
    message = {"a": np.ones(0), "b": np.ones(2), "c": np.ones((3, 0))}
    with pytest.raises(RuntimeWarning, match=r"In \['b'\]"):
        SUM.decode(with_other_copy(message, message | {"b": np.zeros(2)}))
    assert SUM.decode(SUM.encode_all(np.ones((3, 0)))).shape == (1, 0)


@pytest.mark.parametrize(("L", "count"), [(1, 1), (5, 5), (9, 8), (10**5, 8)])
def test_an_array_has_at_most_eight_numbers_and_no_more_than_entries(L, count):
    answer = SUM.encode(1, np.ones((2, L)))
    assert [len(sketch.numbers) for sketch in answer.sketches] == [count, count]


def test_one_of_many_tiny_arrays_is_named():
    message = {i: np.float32(0.01) for i in range(300)} | {"count": 60_000}
    SUM.decode(with_other_copy(message, message | {299: np.float32(0.0100001)}))
    with pytest.raises(RuntimeWarning, match=r"In \[299\]"):
        SUM.decode(with_other_copy(message, message | {299: np.float32(0.02)}))


def test_holders_whose_tiny_arrays_differ_in_type_are_still_compared():
    message = {i: np.float32(1) for i in range(300)}
    assert SUM.decode(with_other_copy(message, message | {5: 1.0}))[5] == pytest.approx([3])
    with pytest.raises(RuntimeWarning, match="workers 1 and 2 contradict"):
        SUM.decode(with_other_copy(message, message | {5: 1.0, 299: np.float32(9)}))


@pytest.mark.parametrize("L", [9, 100, 8192, 20_000, 61 * 2048, 10**6])
def test_a_constant_error_in_a_long_array_is_measured(L):
    W = np.random.default_rng(0).standard_normal((3, L))
    X = SUM.encode_all(W)
    value, text = heard(SUM, [X[1], replace(X[2], symbols=X[2].symbols + 1e-3)])
    error = norm(value - W.sum(axis=0)) / norm(W, axis=1).sum()
    assert error / 4 < reported(text) < 4 * error


def test_a_long_array_has_one_sketch_in_any_type():
    message = np.random.default_rng(0).integers(100, size=600_001)
    for kind in np.float32, np.uint8, complex:
        value = SUM.decode(with_other_copy(message.astype(float), message.astype(kind)))
        assert np.abs(value - 3 * message).max() < 1e-9
