"""A decoded value is right, or comes with a warning, or is refused."""

import warnings
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import galois
import ml_dtypes
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import ROUNDING, P, generic, seeded

import dlsc
from dlsc import baselines

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PAIRS = [[1.0, 1, 0], [0, 1, 1]]


def plain(F, W):
    return [sum(f * w for f, w in zip(row, W, strict=True)) for row in F]


def two(scheme, W, workers=(1, 2)):
    X = scheme.encode_all(W)
    return scheme.decode([X[n] for n in workers])


def by_hand(F, N, Nr, field):
    return dlsc.Scheme(
        F, Nr, dict.fromkeys((1, 2, 3), (1, 2, 3)), dict.fromkeys((1, 2, 3), F), field
    )


@pytest.mark.parametrize("build", [dlsc.design, dlsc.paper_scheme, baselines.short_dot, by_hand])
@pytest.mark.parametrize(
    ("F", "W", "kind"),
    [
        ([60000] * 3, [20000] * 3, np.int64),
        ([1, 1, 1], [-5, 2, 1], np.int64),
        ([1, 1, -1], [-(2**62), -(2**62), 0], np.int64),
        ([1, 1, 1], [2**62, 2**62, 0], object),
        ([-(2**60), 1, 3], [2**60, 7.0, True], object),
    ],
)
def test_integers_are_signed_and_exact(build, F, W, kind):
    scheme = build(F, 3, 2, "integer")
    value = two(scheme, W)
    assert value.tolist() == plain([F], map(int, W)) and value.dtype == kind
    assert scheme.field == "integer" and scheme.F.tolist() == [F] and "the integers" in repr(scheme)


def test_integers_past_the_bound_and_fractions_are_refused():
    scheme = dlsc.design([[1, 1, 1], [2**70, 1, 0]], 3, 2, "integer")
    with pytest.raises(ValueError, match=r"row 2 .* may reach 1.39e\+42, past the bound of 2\^125"):
        two(scheme, [2**70, 0, 0])
    for bad in Fraction(1, 2), 2**127 - 1, -(10**400):
        with pytest.raises(ValueError, match=r"W2 has .*whole numbers up to 2\^125"):
            scheme.encode_all([1, bad, 1])
        with pytest.raises(ValueError, match=r"F has .*whole numbers up to 2\^125"):
            dlsc.design([1, bad, 1], 3, 2, "integer")
    residues = dlsc.design(scheme.F, 3, 2, 2**127 - 1)
    with pytest.raises(ValueError, match="another scheme"):
        scheme.decode(residues.encode_all([1, 2, 3]))


NUMBERS = st.one_of(st.integers(-9, 9), st.integers(-(2**33), 2**33), st.integers(-(2**70), 2**70))
TRIPLES = st.lists(NUMBERS, min_size=3, max_size=3)


@settings(seeded, max_examples=200)
@given(st.lists(TRIPLES, min_size=1, max_size=3), TRIPLES, st.sampled_from([None, "integer"]))
def test_no_integer_is_wrong_in_silence(F, W, field):
    try:
        value = two(dlsc.design(F, 3, 2, field), W)
    except (RuntimeWarning, ValueError):
        bound = max(plain(np.abs(np.array(F, object)), list(map(abs, W))))
        assert bound > 2**124 if field else bound > P // 2 or min(plain(F, W)) < 0
    else:
        assert value.tolist() == plain(F, W)


@pytest.mark.parametrize(
    ("F", "W", "residue"),
    [
        ([60000] * 3, [20000] * 3, 3600000000 % P),
        ([1, 1, 1], [-5, 2, 1], P - 2),
        ([1, -1, 0], np.array([1, 2, 3], np.uint8), P - 1),
        ([1, 1, 1], [P, 1, 1], 2),
        ([P + 1, 1, 1], [1, 1, 1], 3),
        ([1, 1, 1], [Fraction(1, 2), 0, 0], (P + 1) // 2),
        ([Fraction(1, 2), 1, 1], [1, 0, 0], (P + 1) // 2),
    ],
)
def test_a_residue_warns_only_if_the_field_was_left_out(F, W, residue):
    with pytest.warns(RuntimeWarning, match='residue.*field="integer"') as caught:
        value = two(dlsc.design(F, 3, 2), W)
    assert type(value) is galois.GF(P) and value.tolist() == [residue]
    assert caught[0].filename == __file__
    assert two(dlsc.design(F, 3, 2, P), W).tolist() == [residue]


def test_plain_results_and_galois_messages_are_quiet():
    scheme = dlsc.design([1, 1, 1], 3, 2)
    assert two(scheme, [-5, 2, 10]).tolist() == [7]
    assert two(scheme, galois.GF(P)([P - 1, P - 1, 0])).tolist() == [P - 2]


def spiked(value, L):
    """Return messages of L ones, twos and threes, with `value` in the middle of the third."""
    W = np.outer([1, 2, 3], np.ones(L, np.result_type(value, float)))
    W[2, L // 2 + (L > 1)] = value
    return W


@pytest.mark.parametrize("L", [1, 100_003])
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, complex(0, np.nan)])
@pytest.mark.parametrize("F", [PAIRS, [1.0, 1, 0], [1.0, 2, 3]])
def test_what_is_not_finite_is_refused_by_dataset(L, bad, F):
    scheme, W = dlsc.paper_scheme(F, 3, 2), spiked(bad, L)
    for call in lambda: scheme.encode_all(W), lambda: scheme.encode(2, [{"w": w} for w in W[1:]]):
        with pytest.raises(ValueError, match=r"dataset 3, has .*(nan|inf)"):
            call()


@pytest.mark.parametrize("L", [1, 100_003])
def test_the_messages_scales_count(L):
    scheme = dlsc.paper_scheme(PAIRS, 3, 2)
    with pytest.raises(dlsc.NotDecodable, match="largest being W3, to one scale"):
        two(scheme, spiked(1e20, L), (2, 3))
    with pytest.warns(RuntimeWarning, match="one scale") as caught:  # sizes are Euclidean norms
        assert two(scheme, spiked(1e10 * L**0.5, L), (2, 3))[0] == pytest.approx(
            3, rel=1e-4 * L**0.5
        )
    assert caught[0].filename == __file__
    assert two(scheme, spiked(1e3, L), (2, 3))[0] == pytest.approx(3, rel=1e-10)


@pytest.mark.parametrize("scale", [1, 1j, 1e-200, 1e200])
@pytest.mark.parametrize("place", [1, 63, 64, 5001, -1])
def test_one_huge_symbol_is_seen_at_any_place_and_scale(place, scale):
    W = np.ones((3, 10_030))
    W[2, place] = 1e20
    with pytest.raises(dlsc.NotDecodable, match="largest being W3"):
        two(dlsc.paper_scheme(PAIRS, 3, 2), W * scale, (2, 3))


def test_tiny_coefficients_hide_no_huge_symbol():
    sent = {1: [1e-200, 1e-200], 2: [1e-200, -1e-200]}
    scheme, W = dlsc.Scheme([1.0, 0], 2, {1: [1, 2], 2: [1, 2]}, sent), np.ones((2, 10_030))
    W[1, 5001] = 1e20
    with pytest.raises(dlsc.NotDecodable, match="largest being W2"):
        two(scheme, W)


def test_scales_that_do_no_harm_are_quiet():
    apart = baselines.gradient_coding(PAIRS, 3, 2)
    assert two(apart, [1, 2, 1e20], (2, 3)) == pytest.approx([3, 1e20])
    scheme = dlsc.paper_scheme(PAIRS, 3, 2)
    nothing, huge = two(scheme, [0, 0, 1e20], (2, 3))
    assert nothing == 0  # exactly: all its terms are 0, and the other row's rounding is 1e4
    assert huge == pytest.approx(1e20, rel=ROUNDING)
    assert two(scheme, [1, -1, 1], (2, 3)) == pytest.approx([0, 0], abs=ROUNDING)
    for scale in 1e-200, 1e200:
        assert two(scheme, np.multiply([1, 2, 3], scale)) / scale == pytest.approx([3, 5])


def test_a_periodic_message_is_not_taken_for_a_small_one():
    wave = np.sin(np.pi * np.arange(1024) / 4)
    value = two(dlsc.paper_scheme(PAIRS, 3, 2), [wave, wave, np.ones(1024)], (2, 3))
    assert value[0] == pytest.approx(2 * wave)


@pytest.mark.parametrize(("F", "W"), [([1e-9, 1, 1], [1e9, 2, 3]), ([1.0, 1, 0], [1, 2, 1e12])])
def test_a_large_message_hides_no_contradiction(F, W):
    scheme = dlsc.design(F, 3, 2)
    X = scheme.encode_all(W)
    assert scheme.decode(X) == pytest.approx(np.dot(F, W))
    with pytest.warns(RuntimeWarning, match="contradict"):
        scheme.decode(X | {1: replace(X[1], symbols=scheme.encode(1, [W[0], 5]).symbols)})


def test_symbols_put_into_the_answers_to_other_messages():
    def decode(scheme):
        blank, X = scheme.encode_all([0, 0, 0]), scheme.encode_all([1, 2, 3])
        return scheme.decode(replace(blank[n], symbols=X[n].symbols) for n in (1, 2))

    with pytest.warns(RuntimeWarning, match="does not fit the answers' sketches"):
        assert decode(dlsc.design([1, 1, 1], 3, 2, "real")) == pytest.approx([6])
    with pytest.raises(ValueError, match="altered"):
        decode(dlsc.design([1, 1, 1], 3, 2, "integer"))


def test_a_nan_in_any_block_of_an_answer_is_refused():
    scheme = baselines.gradient_coding([[1.0, 0, 0], [0, 0, 1]], 3, 2)
    X = scheme.encode_all([1, 2, 3])
    with pytest.raises(dlsc.NotDecodable, match="NaN"):
        scheme.decode([X[1], replace(X[2], symbols=X[2].symbols * [[1], [np.nan]])])


def test_an_overflow_is_refused():
    with pytest.raises(dlsc.NotDecodable, match="overflow"):
        two(dlsc.design([1.0, 1, 1], 3, 2), [1e308] * 3)


@settings(seeded, max_examples=150)
@given(st.data())
def test_no_real_row_is_wrong_in_silence(data):
    row = st.lists(st.sampled_from([0, 0, 1, -2, 1e-9]), min_size=5, max_size=5)
    F = np.array(data.draw(st.lists(row, min_size=1, max_size=5)), float)
    W = 10.0 ** np.array(data.draw(st.lists(st.integers(-12, 12), min_size=5, max_size=5)))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "F counts as rank")  # the rows must be right all the same
        scheme = dlsc.design(F, 4, 3)
    for workers in combinations(range(1, 5), 3):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                error = np.abs(two(scheme, W, workers) - F @ W)
            except dlsc.NotDecodable:
                assert W.max() > 100 * W.min() or (F == 1e-9).any()
                continue
        assert (error <= (1e-3 if caught else 1e-7) * (np.abs(F) @ W)).all()


def test_the_answers_precision_counts():
    scheme = dlsc.paper_scheme(PAIRS, 3, 2)
    X = scheme.encode_all([1.1, 2.2, 3.3])

    def rounded(kind):
        return scheme.decode([X[1], replace(X[2], symbols=X[2].symbols.astype(kind))])

    for kind in np.float32, np.complex64:
        with pytest.warns(RuntimeWarning, match="double precision"):
            assert rounded(kind) == pytest.approx([3.3, 5.5], rel=1e-4)
    for kind in np.float16, ml_dtypes.bfloat16, int:
        with pytest.raises(dlsc.NotDecodable, match="double precision"):
            rounded(kind)


@pytest.mark.parametrize(
    ("field", "N", "Nr", "Kc"),
    [(field, 3, 2, Kc) for field in (P, "integer", 2, 256, "real") for Kc in (1, 3)]
    + [(field, *sizes) for field in (P, "real") for sizes in [(5, 2, 2), (70, 68, 3)]],
)
def test_spare_answers_are_checked(field, N, Nr, Kc):
    scheme = dlsc.design(generic(Kc, N, q=2) | np.eye(Kc, N, dtype=int), N, Nr, field)
    W = generic(N, 301, q=2)
    X = scheme.encode_all(W)
    scheme.decode(X)
    W[0, 150] ^= 1
    X[1] = replace(X[1], symbols=scheme.encode_all(W)[1].symbols)  # the sketches stay honest
    with pytest.raises(RuntimeWarning if field == "real" else ValueError, match="was altered"):
        scheme.decode(X)


@pytest.mark.parametrize("field", [P, 256, "integer", "real"])
@pytest.mark.parametrize("workers", [[3, 1], [1, 2], [2, 4, 1]])
@pytest.mark.parametrize("Kc", [1, 4, 5])
def test_a_decoder_turns_stacked_symbols_into_pieces(field, workers, Kc):
    F, W = generic(Kc, 8, q=200), generic(8, 12, q=200)
    scheme = dlsc.design(F, 4, 2, field)
    D, X = scheme.decoder(workers), scheme.encode_all(W)
    pieces = D @ np.concatenate([X[n].symbols for n in workers])
    expected = galois.GF(256)(F) @ galois.GF(256)(W) if field == 256 else F @ W
    assert pieces.shape == (Kc * scheme.split, 12 // scheme.split)
    assert np.allclose(pieces.reshape(Kc, 12).tolist(), expected.tolist(), rtol=1e-9, atol=0)


def test_a_decoder_refuses_what_decode_would():
    scheme = dlsc.design([1, 1, 1], 3, 2)
    for workers, text in (
        ([1], "wait for Nr = 2"),
        ([], "wait"),
        ([1, 1], "once"),
        ([0, 1], "start"),
    ):
        with pytest.raises(ValueError, match=text):
            scheme.decoder(workers)
    with pytest.raises(dlsc.NotDecodable, match="badly conditioned"):
        dlsc.paper_scheme([[1, 1, 1], [2, 1, 1 + 3e-13]], 3, 2, verify=False).decoder([1, 3])


PLACED = {1: [1, 2, 3, 4], 2: [1, 2], 3: [3], 4: [4]}


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("huge", range(4))
def test_a_spare_answer_never_does_harm(huge, seed):
    regions, W = np.array([[1.0, 1, 0, 0], [0, 0, 1, 1]]), np.array([1.0, 2, 3, 4])
    W[huge] = 1e13
    scheme = dlsc.design(regions, 4, 3, assignment=PLACED, seed=seed)
    X = scheme.encode_all(W)
    assert scheme.decode([X[2], X[3], X[4]]) == pytest.approx(regions @ W, rel=1e-8)
    assert scheme.decode(X) == pytest.approx(regions @ W, rel=1e-8)


@pytest.mark.parametrize("kind", [np.float16, np.float32, ml_dtypes.bfloat16])
@pytest.mark.parametrize(("N", "Nr", "coarse"), [(3, 2, [1]), (3, 2, [3]), (12, 8, [1, 2, 7, 9])])
def test_a_coarse_spare_is_checked_but_not_used(kind, N, Nr, coarse):
    scheme, W = dlsc.design(np.ones(N), N, Nr), np.arange(N) + 1.1
    X = scheme.encode_all(W)
    X |= {n: replace(X[n], symbols=X[n].symbols.astype(kind)) for n in coarse}
    assert scheme.decode(X) == pytest.approx([W.sum()], rel=1e-8)
    X[coarse[0]] = replace(X[coarse[0]], symbols=X[coarse[0]].symbols + kind(1000))
    with pytest.warns(RuntimeWarning, match="contradict"):
        scheme.decode(X)


@pytest.mark.parametrize("build", [dlsc.design, dlsc.paper_scheme])
def test_a_rank_that_a_columns_scale_decides_is_named(build):
    with pytest.warns(RuntimeWarning, match="rank 1, not 2.*1e-15 times.*scale them up") as caught:
        build([[1, 1e-15], [1, -1e-15]], 2, 1)
    assert caught[0].filename == __file__
    for F in [[1, 1e-9], [1, -1e-9]], [[1, 1e-15], [2, 2e-15]]:  # rank 2, and truly rank 1
        scheme = build(F, 2, 1)
    assert scheme.report.ok
