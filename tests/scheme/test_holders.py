"""If two holders of a dataset encode different messages, `decode` notices from only Nr answers."""

from fractions import Fraction

import galois
import ml_dtypes
import numpy as np
import pytest
from oracle import P

import dlsc

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TOLD = r"workers 1 and 2 contradict each other on dataset 2.*Seed dropout.*same code"
TYPES = [np.float64, np.float32, np.float16, ml_dtypes.bfloat16, np.complex128, np.complex64]


def told(field):
    return pytest.raises(RuntimeWarning if field == "real" else ValueError, match=TOLD)


def decode(field, copy_of_1, copy_of_2):
    """Decode W1 + W2 + W3, where W1 = W3 = 0 and workers 1 and 2 each have their own copy of W2."""
    scheme, zero = dlsc.design([1, 1, 1], 3, 2, field), np.zeros(np.shape(copy_of_1), np.uint8)
    return scheme.decode([scheme.encode(1, [zero, copy_of_1]), scheme.encode(2, [copy_of_2, zero])])


@pytest.mark.parametrize("field", [None, "integer", "real", 7, 256, 2**61 - 1])
def test_the_dataset_and_both_workers_are_named(field):
    with told(field):
        decode(field, 2, 5)


@pytest.mark.parametrize("field", [P, 2, 256, "real"])
@pytest.mark.parametrize("place", [0, 1, 4095, 500_000, 999_972, 999_973, -1])
def test_one_changed_symbol_in_a_long_sparse_message(field, place):
    message = np.zeros(10**6, np.float32 if field == "real" else np.uint8)
    message[7::1009] = 1
    other = message.copy()
    other[place] = 1 - other[place] if field != "real" else other[place] + 0.2
    with told(field):
        decode(field, message, other)


@pytest.mark.parametrize("field", [P, "real"])
@pytest.mark.parametrize("L", [2, 100, 61 * 100])
def test_the_same_symbols_in_another_order(field, L):
    message = np.arange(L)
    with told(field):
        decode(field, message, np.roll(message, L // 2))


@pytest.mark.parametrize("kind", TYPES)
def test_holders_with_noise_of_their_own(kind):
    rng, scheme = np.random.default_rng(0), dlsc.design(np.ones(20), 20, 15)
    W = rng.standard_normal((20, 5000))

    def answer(n):
        own = W[np.array(scheme.assignment[n]) - 1]
        return scheme.encode(n, (own * rng.normal(1, 0.1, own.shape)).astype(kind))

    with pytest.raises(RuntimeWarning, match="contradict each other on dataset"):
        scheme.decode(map(answer, range(1, 16)))


def neighbours(message, rng):
    """Return the message with the last bit of each nonzero float flipped or kept, at random."""
    parts = message.view(message.real.dtype)
    bits = parts.view(f"u{parts.itemsize}")
    flips = rng.integers(2, size=bits.shape) * (parts != 0)
    return (bits ^ flips.astype(bits.dtype)).view(message.dtype)


@pytest.mark.parametrize("kind", TYPES)
@pytest.mark.parametrize("seed", range(40))
def test_honest_rounds_pass_in_silence(kind, seed):
    rng = np.random.default_rng(seed)
    N, K, L = rng.integers(2, 7), rng.integers(2, 10), rng.choice([1, 2, 50, 4096, 20_011])
    Nr, Kc = rng.integers(1, N), rng.integers(1, K + 1)
    scheme = dlsc.design(rng.standard_normal((Kc, K)), N, Nr, seed=seed)
    widest = {np.float64: 250, np.complex128: 250, np.float16: 3}.get(kind, 30)
    shapes = [
        np.ones(L),
        rng.random(L) < 0.01,
        np.sin(np.arange(L) * np.pi / 4),
        rng.random(L) ** 40,
    ]
    patterns = rng.choice([np.ones((K, L)), rng.standard_normal((K, L))]) * shapes[seed % 4]
    W = (patterns * 10 ** rng.uniform(-widest, widest)).astype(kind)
    workers = rng.permutation(N)[:Nr] + 1
    own = {n: W[np.array(scheme.assignment[n], int) - 1] for n in workers}

    value = scheme.decode(scheme.encode(n, own[n]) for n in workers)
    exact = W.astype(np.result_type(value))
    assert np.abs(value - scheme.F @ exact).max() <= 1e-8 * K * np.abs(exact).max()
    if ml_dtypes.finfo(kind).bits > 16:  # with fewer, one step can grow to half the digits
        scheme.decode(scheme.encode(n, neighbours(own[n], rng)) for n in workers)


@pytest.mark.parametrize(
    "form",
    [
        lambda x: x,
        lambda x: list(x),
        lambda x: [x, np.ones(3)],
        lambda x: {"fine": np.ones(2), "coarse": x},
    ],
)
def test_the_coarsest_type_in_an_array_is_its_type(form):
    scheme, x = dlsc.design([1.0, 1, 1], 3, 2), np.array([0.1, 0.2, 0.3], np.float32)

    def decode_with(other):
        scheme.decode([scheme.encode(1, [form(x)] * 2), scheme.encode(2, [form(other), form(x)])])

    decode_with(np.nextafter(x, np.float32(1)))
    decode_with(np.array([0.1, 0.2, 0.3]))  # a holder that works in double precision
    with told("real"):
        decode_with(x * np.float32(1.1))


def test_doubles_keep_half_of_their_digits():
    assert decode("real", [0.1], [0.1 + 1e-11]) == pytest.approx(0.1)
    with told("real"):
        decode("real", [0.1], [0.1 + 1e-7])


@pytest.mark.parametrize("field", [7, P, 2**127 - 1])
def test_equal_elements_agree_in_whatever_type_they_come(field):
    residues = [field - 1, 0, 3]
    forms = [np.array([-1, 0, 3], np.int8), [-1.0, 0, Fraction(6, 2)], galois.GF(field)(residues)]
    for form in forms:
        assert decode(field, residues, form).tolist() == [residues]


def test_a_copy_that_is_not_used_may_differ():
    scheme = dlsc.design([1, 0, 1], 3, 2, "integer")
    answers = {n: {k: 10 * k if k != 2 else n for k in scheme.assignment[n]} for n in (1, 2, 3)}
    assert scheme.decode(scheme.encode(n, own) for n, own in answers.items()).tolist() == [40]


def test_long_messages_are_hashed_in_their_order():
    scheme, W = dlsc.design(np.ones(5, int), 5, 2, 251), np.ones((5, 600_000), np.uint8)
    W[:, 0] = range(5)
    first = scheme.encode(1, W[:4])
    W[2, -1] = 0
    with pytest.raises(ValueError, match="workers 1 and 2 contradict each other on dataset 3"):
        scheme.decode([first, scheme.encode(2, W[1:])])
