"""`dlsc.paper` is checked against Python's integers, and `Scheme` is checked against it."""

from itertools import combinations

import galois
import numpy as np
import pytest
from oracle import P, generic, product, rank

import dlsc
from dlsc.algebra.choice import field_of
from dlsc.paper import code, cyclic, decode, encode, example, in_field, mixtures, pad
from dlsc.paper.virtual import with_virtual_datasets

GF = galois.GF(P, compile="python-calculate")
GF7 = galois.GF(7, compile="python-calculate")
TALL = GF7.Ones((10**5, 1))


def answers_of(sent, held, W, split=1):
    return {n: encode(sent[n], {k: W[k - 1] for k in reversed(held[n])}, split) for n in held}


@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), [(6, 3, 2, 4), (10, 5, 3, 5), (4, 4, 4, 1)])
def test_the_middle_regime_by_hand(K, N, Nr, Kc):
    F, W, held = GF(generic(Kc, K)), GF(generic(K, 3)), cyclic(K, N, Nr)
    sent = {n: mixtures(pad(F, K // N * Nr), held[n]) for n in held}
    assert {len(rows) for rows in sent.values()} == {K // N}
    X = answers_of(sent, held, W)
    for A in combinations(X, Nr):
        value = decode(F, sent, {n: X[n] for n in A})
        assert type(value) is GF and value.tolist() == product(F.tolist(), W.tolist())


@pytest.mark.parametrize("q", [2, 7, 16, 2**61 - 1])
@pytest.mark.parametrize("datasets", [(), (2,), (1, 2, 4, 5), range(1, 7)])
def test_mixtures_are_those_of_chapter_1(q, datasets):
    rows = galois.GF(q, compile="python-calculate")(generic(4, 6, q=q))
    lacked = rows[:, [k for k in range(6) if k + 1 not in datasets]]
    by_hand = lacked.left_null_space() @ rows if lacked.size else rows
    expected = [row for row in by_hand.row_reduce().tolist() if any(row)] if len(by_hand) else []
    assert mixtures(rows, datasets).tolist() == expected


def test_a_demand_drawn_with_the_same_seed_is_not_its_own_padding():
    F = GF.Random((2, 6), seed=0)
    padded = pad(F, 4, seed=0)
    assert padded[:2].tolist() == F.tolist() and rank(padded.tolist()) == 4
    assert pad(F, 4, seed=1).tolist() != padded.tolist() == pad(F, 4).tolist()


@pytest.mark.parametrize("q", [P, 2**61 - 1])
def test_padding_twice_gives_new_rows(q):
    field = galois.GF(q, compile="python-calculate")
    once = pad(field(generic(2, 6, q=q)), 3)
    mixed = field(generic(3, 3, seed=1, q=q)) @ once
    for rows in once, once[::-1], once[1:], once[2:], mixed:
        assert rank(pad(rows, 5).tolist(), q) == 5


@pytest.mark.parametrize("shortest", [False, True])
@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), [(2, 6, 5, 2), (2, 6, 6, 1), (1, 3, 3, 1)])
def test_a_worker_with_only_virtual_datasets_answers_too(K, N, Nr, Kc, shortest):
    F, W = GF(generic(Kc, K)), GF(generic(K, 3, seed=1))
    field = field_of(P)
    Z, (block,) = with_virtual_datasets(field, np.asarray(F), N, Nr, np.random.default_rng(1))
    held = {n: np.flatnonzero(Z_n) + 1 for n, Z_n in enumerate(Z, 1)}
    sent = {n: GF(rows) for n, rows in enumerate(block.sends, 1)}
    if shortest:  # An idle worker then has no rows at all, in place of rows of zeros.
        sent = {n: mixtures(sent[n], held[n]) for n in held}
    X = answers_of(sent, held, W)
    idle = [n for n in held if len(held[n]) == 0]
    assert idle and all(type(X[n]) is GF and X[n].size == 0 for n in idle)
    for A in combinations(X, Nr):
        assert decode(F, sent, {n: X[n] for n in A}).tolist() == product(F.tolist(), W.tolist())
    with pytest.raises(dlsc.NotDecodable) as caught:
        decode(F, sent, {n: X[n] for n in idle})
    assert caught.value.workers == set(idle)


@pytest.mark.parametrize(
    "call",
    [
        lambda: cyclic(10**6, 10**4, 2),
        lambda: cyclic(np.int64(2**32), np.int64(2**32), 2),
        lambda: pad(GF7.Ones((1, 6)), 10**12),
        lambda: pad(GF7.Ones((1, 4)), np.int64(2**62)),
        lambda: mixtures(GF7.Ones((2, 10**5)), [1]),
        lambda: decode(GF7([[1]]), {1: GF7.Ones((1, 10**6))}, {1: GF7([1])}),
        lambda: encode(TALL, {1: TALL.T}),
        lambda: decode(TALL, {1: TALL}, {1: TALL}),
        lambda: decode(TALL, {1: GF7([1])}, {1: TALL.T}),
    ],
)
def test_a_huge_matrix_is_refused_before_it_is_allocated(call):
    with pytest.raises(ValueError, match="past the limit"):
        call()


@pytest.mark.parametrize(
    ("name", "cost"), [("Example 1", 4), ("Example 2", 4), ("Example 3", 3), ("Example 4", 9)]
)
def test_the_examples_cost_what_the_paper_says(name, cost):
    assert dlsc.paper_scheme(*example(name, GF)).cost == cost


def test_example_4_and_remark_3():
    assert dlsc.design(*example("Example 4", GF)).cost == 6
    F, N, Nr = example("Remark 3", GF7)
    held = cyclic(3, N, Nr)
    sent = {n: mixtures(F, held[n]) for n in held}
    X = answers_of(sent, held, GF7([1, 2, 3]))
    with pytest.raises(dlsc.NotDecodable, match=r"\{1, 3\}.*generic") as caught:
        decode(F, sent, {1: X[1], 3: X[3]})
    assert caught.value.workers == {1, 3}


REGIMES = [(9, 3, 2, 2), (6, 3, 2, 3), (4, 4, 2, 4), (7, 3, 2, 2), (7, 4, 3, 4), (7, 4, 2, 6)]


@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), REGIMES)
def test_the_blocks_of_each_regime_decode_plainly(K, N, Nr, Kc):
    field = field_of(P)
    F = generic(Kc, K).astype(field.dtype)
    Z, blocks = with_virtual_datasets(field, F, N, Nr, np.random.default_rng(1))
    sent = [
        np.vstack([code.on_pieces(field, block.sends[n], block.packet) for block in blocks])
        for n in range(N)
    ]
    split = sent[0].shape[1] // K
    W = generic(K, 2 * split).astype(field.dtype)
    X = [code.encode(field, sent[n][:, Z[n].repeat(split)], W[Z[n]], split) for n in range(N)]
    for A in combinations(range(N), Nr):
        rows, symbols = np.vstack([sent[n] for n in A]), np.vstack([X[n] for n in A])
        assert code.decode(field, F, rows, symbols, split).tolist() == product(F, W)


@pytest.mark.parametrize("q", [P, 2**8])
@pytest.mark.parametrize("builder", [dlsc.paper_scheme, dlsc.design])
@pytest.mark.parametrize(("K", "N", "Nr", "Kc"), [*REGIMES, (12, 4, 3, 4), (6, 6, 5, 3)])
def test_a_scheme_agrees_with_the_plain_encoder_and_decoder(K, N, Nr, Kc, builder, q):
    field = galois.GF(q, compile="python-calculate")
    F = field(generic(Kc, K, seed=2, q=q))
    scheme = builder(F, N, Nr)
    W = field(generic(K, 2 * scheme.split, q=q))
    sent = {n: scheme.encoder(n) for n in scheme.assignment}
    by_paper, by_scheme = answers_of(sent, scheme.assignment, W, scheme.split), scheme.encode_all(W)
    assert all(by_paper[n].tolist() == by_scheme[n].symbols.tolist() for n in sent)
    for size in Nr, N:
        for A in combinations(sent, size):
            expected = decode(F, sent, {n: by_paper[n] for n in A})
            assert scheme.decode([by_scheme[n] for n in A]).tolist() == expected.tolist()


ROW, ONE = GF7([[1, 2, 0]]), GF7([1, 1])


@pytest.mark.parametrize(
    ("call", "rule"),
    [
        (lambda: cyclic(10, 4, 3), "N = 4 must divide K = 10"),
        (lambda: cyclic(10, 5, 6), "Nr must be at most 5, not 6"),
        (lambda: cyclic(3, 0, 1), "N must be at least 1, not 0"),
        (lambda: cyclic(3.0, 3, 2), "K must be an integer, not 3.0"),
        (lambda: example("Example 5", GF7), "no 'Example 5': choose among 'Example 1'"),
        (lambda: example("Example 1", 7), "galois class"),
        (lambda: pad(GF7.Ones((3, 4)), 2), "Kc = 3 must be at most m = 2"),
        (lambda: mixtures([[1, -10]], [1]), "rows must be a galois array"),
        (lambda: mixtures(GF7.Ones((1, 2, 2)), [1]), r"shape \(1, 2, 2\)"),
        (lambda: mixtures(ROW, [0, 1]), "number must be at least 1, not 0"),
        (lambda: mixtures(ROW, 1), "one worker's datasets"),
        (lambda: mixtures(ROW, cyclic(3, 3, 2)), "one worker's datasets"),
        (lambda: mixtures(ROW, [4]), "at most 3, not 4"),
        (lambda: encode(ROW, [ONE, ONE]), "messages must be a dict"),
        (lambda: encode(ROW, {1: ONE, 3: ONE}), "use W2"),
        (lambda: encode(ROW, {}), "use W1"),
        (lambda: decode(ROW, {1: ROW}, {1: GF7.Zeros((1, 0))}), r"answers\[1\].*with columns"),
        (lambda: encode(ROW, {1: ONE, 2: GF([1, 1])}), r"messages\[2\] is over GF\(2\^31 - 1\)"),
        (lambda: encode(ROW, {1: ONE, 2: GF7([1])}), "one length"),
        (lambda: encode(ROW, {1: GF7.Ones((2, 2)), 2: ONE}), "one flat row"),
        (lambda: encode(ROW, {1: ONE}, split=3), "split = 3 must divide L = 2"),
        (lambda: decode(ROW, {1: ROW}, {2: ONE}), "worker 2"),
        (lambda: decode(ROW, {1: ROW}, {1: GF7.Ones((2, 2))}), "worker 1"),
        (lambda: decode(ROW, {1: ONE}, {1: ONE}), "multiple of K = 3 columns, not 2"),
        (lambda: decode(ROW, {1: ROW}, {}), "one entry or more"),
    ],
)
def test_a_broken_rule_is_named(call, rule):
    with pytest.raises((TypeError, ValueError), match=rule):
        call()


def test_a_typed_matrix_is_reduced_modulo_q():
    field = galois.GF(101, compile="python-calculate")
    typed = in_field([[1, -2], [np.int8(3), 10**30]], field)
    assert type(typed) is field and typed.tolist() == [[1, 99], [3, 10**30 % 101]]
    assert in_field(typed, field).tolist() == typed.tolist()


@pytest.mark.parametrize(
    ("rows", "q", "rule"),
    [
        ([[1, 2], [3]], 101, "rows of one length"),
        ([1, 2], 101, "rows of one length"),
        ([[]], 101, "rows of one length"),
        ([[1, 0.5]], 101, "whole numbers, not 0.5"),
        ([[1, 2]], 4, "prime field"),
        (galois.GF2([[1, 0]]), 101, "over GF"),
    ],
)
def test_a_typed_matrix_that_breaks_a_rule_is_refused(rows, q, rule):
    with pytest.raises((ValueError, TypeError), match=rule):
        in_field(rows, galois.GF(q, compile="python-calculate"))
