"""Every public entry takes the same kinds of matrices, numbers and fields, and refuses the rest."""

import io
from fractions import Fraction

import galois
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy as sp
from oracle import ROUNDING, P, assert_serves, assert_serves_reals, generic, product

import dlsc
from dlsc import baselines, bounds

F = [[1, 0, 1], [0, 1, 1]]
GF = galois.GF(P)


def by_hand(F, N, Nr, field=None):
    """Return a scheme in which every worker holds all datasets and sends F itself."""
    workers = range(1, N + 1)
    return dlsc.Scheme(F, Nr, dict.fromkeys(workers, (1, 2, 3)), dict.fromkeys(workers, F), field)


def uncoded(F, N, Nr, field=None):
    return baselines.uncoded(F, N, field)


BUILDERS = [dlsc.paper_scheme, dlsc.design, baselines.gradient_coding, baselines.short_dot]
every_entry = pytest.mark.parametrize("build", [*BUILDERS, uncoded, by_hand])
both = pytest.mark.parametrize("build", BUILDERS[:2])


def forms(A):
    kinds = [bool, np.int8, np.uint8, np.int16, np.uint32, np.int64, np.uint64, object, ">i4"]
    yield from (np.array(A, kind) for kind in kinds)
    yield from (A, tuple(map(tuple, A)), list(np.array(A)), np.asfortranarray(A))
    yield from (
        GF(A),
        list(GF(A)),
        [list(row) for row in GF(A)],
        sp.Matrix(A),
        sp.ImmutableMatrix(A),
    )
    yield from (pd.DataFrame(A), pd.DataFrame(A, dtype="Int64"), pd.DataFrame(A).astype({0: bool}))
    yield scipy.sparse.csr_array(A)


@every_entry
def test_forms_of_f(build):
    clean = build(F, 3, 2)
    X = clean.encode_all([1, 2, 4])
    for form in forms(F):
        assert build(form, 3, 2).decode(X).tolist() == [5, 6]  # the very same scheme


def test_forms_of_w():
    scheme, W = dlsc.design(F, 3, 2), [[1, 0], [1, 1], [0, 1]]
    for form in forms(W):
        assert scheme.decode(scheme.encode_all(form)).tolist() == product(F, W)
    for form in forms(W[:2]):
        assert np.array_equal(scheme.encode(1, form).symbols, scheme.encode_all(W)[1].symbols)


@every_entry
@pytest.mark.parametrize("row", [[1, 2, 3], np.arange(1, 4), range(1, 4), pd.Series([1, 2, 3])])
def test_one_dimensional_f(build, row):
    assert_serves(build(row, 3, 2), [[1, 2, 3]])


@every_entry
@pytest.mark.parametrize("p", [P, 65521, 2**127 - 1])
def test_numbers_are_mapped_exactly(build, p):
    cases = [
        ([-3, Fraction(1, 2), 10**40], [-3, pow(2, -1, p), 10**40]),
        ([2**63 + 1, -1, 2], [2**63 + 1, -1, 2]),
        ([2**60 + 1, 1.0, sp.Rational(-2, 3)], [2**60 + 1, 1, -2 * pow(3, -1, p)]),
        (np.array([2**64 - 1, 2**63, 1], np.uint64), [2**64 - 1, 2**63, 1]),
        (np.array([-128, 127, -1], np.int8), [-128, 127, -1]),
        (np.array([-1.0, 2.0, 2.0**40]), [-1, 2, 2**40]),
        (pd.DataFrame({"a": [2**60 + 1], "b": [1.0], "c": [-1]}), [2**60 + 1, 1, -1]),
    ]
    for given, meant in cases:
        scheme = build(given, 3, 2, p)
        assert_serves(scheme, [meant], p)
        if not isinstance(given, pd.DataFrame):  # the others also serve as three scalar messages
            value = scheme.decode(scheme.encode_all(given))
            assert value.tolist() == [sum(x * x for x in meant) % p]


@every_entry
def test_the_field_follows_f(build):
    assert build([Fraction(1, 3), 1, 2], 3, 2).field is GF
    assert build(galois.GF(256)([1, 2, 3]), 3, 2).field is galois.GF(256)
    for row in [1, 2, 3.0], [1, 1j, 2], sp.Matrix([[1, sp.sqrt(2), sp.Float(0.5)]]):
        scheme = build(row, 3, 2)
        assert scheme.field == "real"
        assert_serves_reals(scheme, np.array(row, complex).reshape(1, 3))
    assert_serves_reals(build([Fraction(1, 2), 1, 30], 3, 2, "real"), [[0.5, 1, 30]])


@every_entry
@pytest.mark.parametrize(
    ("bad", "field", "message"),
    [
        ([[1, 1, 1], [1, 0.5, 1]], 7, 'F has 0.5 at row 2, column 2.*Fraction.*field="real"'),
        (np.array([1, 0.5, 1]), 7, 'Fraction.*field="real"'),
        (np.array([1, 1e300, 1]), 7, "1e.300"),
        ([1, 1j, 1], 7, "1j"),
        ([1, Fraction(1, 7), 1], 7, r"denominator is 0 in GF\(7\)"),
        ([1, -1, 1], 256, "F has -1.*from 0 to 255"),
        (np.array([1, 256, 1]), 256, "F has 256.*from 0 to 255"),
        ([1, 10**30, 1], 343, "from 0 to 342"),
        ([1, Fraction(1, 2), 1], 343, "prime field"),
        (galois.GF(7)([1, 2, 3]), 11, r"GF\(7\).*GF\(11\)"),
        (galois.GF(7)([1, 2, 3]), "real", r"GF\(7\).*reals"),
        ([[1, 2, 3], [1, 2]], None, r"ragged: row 2 has shape \(2,\)"),
        ([], None, "empty"),
        ([[]], 7, "empty"),
        (np.zeros((0, 3)), None, "empty"),
        (np.ones((2, 2, 3)), None, r"matrix.*\(2, 2, 3\)"),
        (5, None, "matrix"),
        ([[1, 1, 1], [1, 1, np.nan]], None, "nan at row 2, column 3"),
        (np.array([[1, np.inf, 1]]), None, "inf at row 1, column 2"),
        (np.array([[1, np.nan, 1]]), 7, "nan at row 1, column 2"),
        ([[1, -np.inf, 1]], 7, "inf at row 1, column 2"),
        ([[1, None, 1]], None, "None at row 1, column 2"),
        (pd.DataFrame([[1, None, 1]], dtype="Int64"), None, "row 1, column 2"),
        (sp.Matrix([[1, sp.Symbol("x"), 1]]), None, "x at row 1, column 2"),
        (np.ma.masked_equal([1, 2, 3], 2), None, "masked"),
        *((F, q, f"no field has order {q}") for q in (6, 1, 0, -7, 100)),
        (F, "complex", "an order q"),
    ],
)
def test_refused_demands_and_fields(build, bad, field, message):
    with pytest.raises(ValueError, match=message):
        build(bad, 3, 2, field)


@both
def test_refused_types(build):
    for arguments in (
        ([["1", "2"]], 2, 1),
        (F, 3.0, 2),
        (F, 3, True),
        (F, 3, 2, 7.0),
        (F, 3, 2, 7, "x"),
    ):
        with pytest.raises(TypeError, match="must"):
            build(*arguments)


@every_entry
def test_numpy_integers(build):
    scheme = build(F, np.int64(3), np.uint8(2), np.int64(2**61 - 1))
    assert_serves(scheme, F, 2**61 - 1)
    assert (
        type(scheme.N) is int
        and scheme.encode(np.int64(1), [1] * len(scheme.assignment[1])).worker == 1
    )


def test_numpy_integers_do_not_overflow_in_bounds():
    big = np.int64(2**40)
    assert bounds.achievable(big, big, big, 1) == 2**40
    assert bounds.converse(np.int8(120), np.int8(120), np.int8(60), np.int8(100)) == 100


@pytest.mark.parametrize("q", [2, 256, 343, 65521, 2**61 - 1, 2**64 - 59, 2**127 - 1])
def test_every_entry_is_q_minus_1(q):
    field = galois.GF(q)
    demand, W = [[q - 1] * 4], [[q - 1] * 3] * 4
    for build in dlsc.design, dlsc.paper_scheme:
        scheme = build(demand, 4, 3 if q > 2 else 4, q)
        value = scheme.decode(scheme.encode_all(W))
        assert type(value) is field and np.array_equal(value, field(demand) @ field(W))


@pytest.mark.parametrize("kind", [bool, np.uint8, np.int64, np.float16, np.longdouble])
def test_the_reals_compute_in_double_precision(kind):
    scheme = dlsc.design(np.array(F, kind), 3, 2, "real")
    value = scheme.decode(scheme.encode_all(np.array([1, 0, 1], kind)))
    assert value.dtype == float and value == pytest.approx([2, 1], rel=ROUNDING)


def test_refused_messages():
    scheme, small = dlsc.design(F, 3, 2), dlsc.design(F, 3, 2, 256)
    other = galois.GF(256, irreducible_poly=0x11B)
    cases = [
        (scheme, [1, 2.5], 'field="real"'),
        (scheme, np.array([[1, 1], [1, 1e-9]], np.float32), 'row 2, column 2.*field="real"'),
        (scheme, galois.GF(7)([1, 2]), r"GF\(7\).*GF\(2\^31 - 1\)"),
        (scheme, [GF([1]), galois.GF(7)([1])], r"W2 is over GF\(7\)"),
        (scheme, [[1, 2], [1]], r"W1 has \(2,\) and W2 has \(1,\)"),
        (small, other([1, 2]), r"x\^4 \+ x\^3 \+ x \+ 1, but.*x\^3 \+ x\^2 \+ 1"),
        (small, [1, -1], "from 0 to 255"),
        (dlsc.design(F, 3, 2, "real"), GF([1, 2]), "reals"),
    ]
    for target, W, message in cases:
        with pytest.raises(ValueError, match=message):
            target.encode(1, W)
        with pytest.raises(ValueError, match=message):
            target.encode_all([*W, W[0]] if isinstance(W, list) else W[[0, 1, 0]])
    with pytest.raises(ValueError, match=r"3 messages for 2 datasets \(1, 2\)"):
        scheme.encode(1, [1, 2, 3])
    for W in {1, 2}, 5, "12", b"12":
        with pytest.raises(TypeError, match="sequence"):
            scheme.encode(1, W)


@both
@pytest.mark.parametrize(
    ("K", "N", "Nr"), [(4, 4, 1), (4, 4, 4), (3, 1, 1), (1, 3, 2), (1, 1, 1), (2, 5, 3)]
)
def test_edge_parameters(build, K, N, Nr):
    for Kc in 1, K, K + 2:
        assert_serves(build(generic(Kc, K), N, Nr), generic(Kc, K))


def test_refused_parameters_and_labels():
    for Nr, message in (0, "at least 1, not 0"), (4, "at most N = 3, not 4"):
        for build in *BUILDERS, by_hand:
            with pytest.raises(ValueError, match=message):
                build(F, 3, Nr)
        for bound in bounds.converse, bounds.achievable, bounds.optimal:
            with pytest.raises(ValueError, match=message):
                bound(3, 3, Nr, 1)
    scheme = dlsc.design(F, 3, 2)
    calls = [
        lambda: scheme.encode(0, [1, 2]),
        lambda: scheme.encoder(4),
        lambda: scheme.assignment[0],
        lambda: dlsc.design(F, 3, 2, assignment={0: [1, 2], 1: [2, 3], 2: [1, 3]}),
        lambda: dlsc.design(F, 3, 2, assignment={1: [0, 1], 2: [1, 2], 3: [0, 2]}),
    ]
    for call in calls:
        with pytest.raises((ValueError, KeyError), match="labels start at 1 and end at 3"):
            call()
    with pytest.raises(ValueError, match=r"leaves out workers \{3\}"):
        dlsc.design(F, 3, 2, assignment={1: [1, 2, 3], 2: [1, 2, 3]})
    with pytest.raises(TypeError, match="assignment must be a dict by worker, not NoneType"):
        dlsc.Scheme(F, 2, None, {1: [1, 1, 0]})
    with pytest.raises(ValueError, match="max_split must be at least 1"):
        dlsc.design(F, 3, 2, max_split=0)


@pytest.mark.parametrize("field", [P, 2**127 - 1, "real"])
@pytest.mark.parametrize("shape", [(), (1,), (7,), (0,), (3, 5), (2, 3, 2)])
@pytest.mark.parametrize("Kc", [2, 4])
def test_message_shapes(field, shape, Kc):
    demand = generic(Kc, 4, q=1000)
    scheme = dlsc.design(demand, 4, 3, field)
    W = np.random.default_rng(0).integers(100, size=(4, *shape))
    expected, frozen = np.tensordot(demand, W, axes=1), W.copy()
    frozen.flags.writeable = False
    strided = np.repeat(W, 2, axis=0)[::2]
    for form in frozen, strided, np.asfortranarray(W), list(W), W.astype(np.float32), iter(W):
        value = scheme.decode(scheme.encode_all(form))
        assert value.shape == (Kc, *shape)
        assert np.allclose(np.array(value, float), expected, rtol=0, atol=1e-5)
    assert np.array_equal(strided, frozen) and np.array_equal(W, frozen)


@both
@pytest.mark.parametrize("Kc", [1, 3, 4, 6])
@pytest.mark.parametrize("kind", [np.float32, np.complex64, complex])
def test_each_real_row_has_its_own_accuracy(build, Kc, kind):
    rng = np.random.default_rng(Kc)
    demand = rng.standard_normal((Kc, 8)) * np.resize([1e-12, 1, 1e12], Kc)[:, None]
    W = rng.standard_normal((8, 9, 2)) @ ([1, 0] if kind is np.float32 else [1, 1j])
    scheme, W = build(demand, 4, 2), W.astype(kind)
    X, exact = scheme.encode_all(W), demand @ W.astype(complex)
    error = np.linalg.norm(scheme.decode([X[2], X[4]]) - exact, axis=1)
    assert (error < 1e-10 * np.linalg.norm(exact, axis=1)).all()


@every_entry
@pytest.mark.parametrize("field", [None, 7, "integer", "real"])
@pytest.mark.parametrize(
    ("csv", "cause"),
    [("1,1,1\n1,1/2,1", "text"), ("1,1,1\n1,,1", "NaN"), ("1,1,1\n1,inf,1", "finite|infinity")],
)
def test_what_no_field_takes_is_not_sent_to_another(build, field, csv, cause):
    frame = pd.read_csv(io.StringIO(csv), header=None)
    for given in frame, frame.to_numpy(object), frame.to_numpy(object).tolist():
        with pytest.raises((TypeError, ValueError), match=cause) as caught:
            build(given, 3, 2, field)
        assert "real" not in str(caught.value)


def test_a_numpy_integer_inside_a_large_galois_array():
    x = galois.GF(2**61 - 1)([0, 2, 3])
    x[0] = np.int64(1)
    scheme = dlsc.design(x, 3, 2)
    assert_serves(scheme, [[1, 2, 3]], 2**61 - 1)
    assert scheme.decode(scheme.encode_all(x)).tolist() == [14]


@both
def test_an_array_in_place_of_an_integer_names_the_argument(build):
    for N in np.array(4.0), np.array([[4]]):
        with pytest.raises(TypeError, match=r"^N must be (an|one) integer"):
            build(F, N, 2)
    with pytest.raises(TypeError, match=r"^field must be an order q"):
        build(F, 3, 2, np.array([[7]]))
    assert build(F, np.array(3), 2, np.array(P)).field is GF


@pytest.mark.parametrize("W", [[1, 2, 3, 4], iter([1, 2, 3, 4]), {1: 1, 2: 2, 3: 3, 4: 4}])
def test_a_transposed_f_gets_the_hint(W):
    with pytest.raises(ValueError, match=r"4 messages for 2 datasets.*transpose"):
        dlsc.design(generic(4, 2), 3, 2).encode_all(W)


@pytest.mark.parametrize("given", [list, iter])
@pytest.mark.parametrize("wrap", [lambda A: A, lambda A: {"w": A}, lambda A: [1, A]])
def test_the_limit_on_symbols_holds_in_any_structure(given, wrap):
    huge = np.broadcast_to(1.0, 2**40)
    with pytest.raises(ValueError, match=r"symbols is .* past the limit"):
        dlsc.design(F, 3, 2).encode_all(given([wrap(huge)] * 3))
