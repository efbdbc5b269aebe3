import pickle
import subprocess
import sys
from dataclasses import replace
from itertools import combinations
from math import comb

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import P, generic, product, rank, seeded

import dlsc
from dlsc import progress
from dlsc.scheme.solving.decoder import CACHED_SETS

F = [[1, 1, 1], [1, 2, 3]]
HELD = {1: (1, 2), 2: (2, 3), 3: (1, 3)}
SENT = {1: [2, 1, 0], 2: [0, 1, 2], 3: [-1, 0, 1]}


def test_verify_rejects_a_corrupted_code():
    assert dlsc.Scheme(F, 2, HELD, SENT).verify().ok
    broken = dlsc.Scheme(F, 2, HELD, SENT | {2: [0, 1, 3]})
    report = broken.verify()
    assert (report.ok, report.exhaustive, report.checked) == (False, True, 3)
    assert report.failures == ((1, 2), (2, 3))
    X = broken.encode_all([1, 2, 3])
    with pytest.raises(dlsc.NotDecodable):
        broken.decode([X[1], X[2]])
    assert broken.decode([X[1], X[3]]).tolist() == [6, 14]


def test_verify_rejects_a_worker_that_uses_a_dataset_it_does_not_hold():
    cheat = dlsc.Scheme(F, 2, HELD, SENT | {1: [1, 1, 1]})  # the span is fine
    report = cheat.verify()
    assert not report.ok and report.trespassers == (1,) and report.failures == ((1, 2), (1, 3))
    with pytest.raises(ValueError, match=r"worker 1 uses datasets \{3\}"):
        cheat.encode(1, [1, 2])


@settings(seeded, max_examples=150)
@given(st.data())
def test_verify_and_decode_agree_with_a_plain_rank_test(data):
    p, N, K = data.draw(st.sampled_from([2, 3, 5])), data.draw(st.integers(1, 5)), 4
    Nr, row = data.draw(st.integers(1, N)), st.lists(st.integers(0, p - 1), min_size=K, max_size=K)
    demand = data.draw(st.lists(row, min_size=1, max_size=3))
    sent = {n: data.draw(st.lists(row, max_size=3)) for n in range(1, N + 1)}
    scheme = dlsc.Scheme(demand, Nr, dict.fromkeys(sent, range(1, K + 1)), sent, field=p)
    W = generic(K, 3, q=p)
    X, failing = scheme.encode_all(W), []
    for workers in combinations(sent, Nr):
        rows = [r for n in workers for r in sent[n]]
        if rank(rows + demand, p) == rank(rows, p):
            assert scheme.decode([X[n] for n in workers]).tolist() == product(demand, W, p)
        else:
            failing.append(workers)
            with pytest.raises(dlsc.NotDecodable):
                scheme.decode([X[n] for n in workers])
    assert list(scheme.verify().failures) == failing


@pytest.mark.parametrize("seed", range(20))
def test_a_code_in_blocks_is_judged_as_its_plain_coefficients_are(seed):
    demand = generic(4, 4, seed, q=5)
    scheme = dlsc.paper_scheme(demand, 4, 2, field=5, verify=False)
    wanted = np.kron(demand, np.eye(scheme.split, dtype=int)).tolist()
    rows = {
        A: [r for n in A for r in scheme.encoder(n).tolist()] for A in combinations(range(1, 5), 2)
    }
    failing = tuple(A for A in rows if rank(rows[A] + wanted, 5) > rank(rows[A], 5))
    assert scheme.verify().failures == failing


def test_a_sample_says_so_and_has_every_cyclic_run():
    scheme = dlsc.paper_scheme(generic(3, 30), 30, 15)
    assert scheme.report.ok and not scheme.report.exhaustive and "sample" in repr(scheme)
    assert 30 < scheme.report.checked < comb(30, 15) and scheme.verify() == scheme.report
    silent = {n: scheme.encoder(n)[: n != 1] for n in scheme.assignment}
    failures = dlsc.Scheme(scheme.F, 15, scheme.assignment, silent).verify().failures
    assert {tuple(sorted((n - i) % 30 + 1 for i in range(15))) for n in range(15)} <= {*failures}
    with pytest.raises(ValueError, match="past the limit"):
        scheme.verify(exhaustive=True)


def test_answers_in_any_number_and_order():
    scheme = dlsc.design(F, 3, 2)
    X = scheme.encode_all([1, 2, 3])
    for answers in X, [X[3], X[1], X[2]], (X[n] for n in (2, 1)), {X[2], X[3]}:
        assert scheme.decode(answers).tolist() == [6, 14]


@pytest.mark.parametrize("field", [None, "real"])
def test_too_few_answers(field):
    scheme = dlsc.design(F, 3, 2, field)
    X = scheme.encode_all([1, 2, 3])
    for answers in [X[2]], X[2]:
        with pytest.raises(dlsc.NotDecodable, match="wait for Nr = 2") as caught:
            scheme.decode(answers)
        assert pickle.loads(pickle.dumps(caught.value)).workers == {2}
    with pytest.raises(dlsc.NotDecodable):
        scheme.decode([])


def test_a_message_of_tiny_weight_is_not_guessed():
    scheme = dlsc.Scheme([1, 1e-20], 2, {1: [1], 2: [2]}, {1: [1, 0], 2: [0, 1]})
    X = scheme.encode_all([1, 1e20])
    with pytest.raises(dlsc.NotDecodable):
        scheme.decode([X[1]])
    assert scheme.decode(X) == pytest.approx([2])


def test_answers_that_do_not_belong_together():
    scheme, other = dlsc.paper_scheme([1, 1, 1], 3, 2), dlsc.paper_scheme([1, 1, 1], 3, 2, seed=1)
    X, Y = scheme.encode_all(np.ones((3, 4))), scheme.encode_all(np.ones((3, 2, 2)))
    cases = {
        "worker 1 answered twice": [X[1], X[1]],
        r"\(4,\) and worker 2 has \(2, 2\)": [X[1], Y[2]],
        "another scheme": [X[1], other.encode_all(np.ones((3, 4)))[2]],
        r"X2 has shape \(1, 3\)": [X[1], replace(X[2], symbols=X[2].symbols[:, :3])],
    }
    for message, answers in cases.items():
        with pytest.raises(ValueError, match=message):
            scheme.decode(answers)
    with pytest.raises(TypeError, match="Answers"):
        scheme.decode([X[1].symbols, X[2].symbols])


@pytest.mark.parametrize("form", [list, np.array])
def test_a_worker_without_datasets_answers_an_empty_list(form):
    scheme = dlsc.paper_scheme([5], 4, 3)
    X = {n: scheme.encode(n, form([[1, 2]] * len(Z))) for n, Z in scheme.assignment.items()}
    assert () in scheme.assignment.values()
    for workers in combinations(X, 3):
        assert scheme.decode([X[n] for n in workers]).tolist() == [[5, 10]]


def test_lost_digits_warn_and_then_refuse():
    def decode(gap):
        scheme = dlsc.paper_scheme([[1, 1, 1], [2, 1, 1 + gap]], 3, 2, verify=False)
        X = scheme.encode_all([1, 2, 3])
        return scheme.decode([X[1], X[3]])

    with pytest.warns(RuntimeWarning, match="badly conditioned"):
        assert decode(1e-10) == pytest.approx([6, 7], rel=1e-4)
    for gap in 3e-13, 1e-15:
        with pytest.raises(dlsc.NotDecodable):
            decode(gap)


def test_decoders_are_reused_and_their_cache_is_bounded():
    scheme = dlsc.paper_scheme(generic(2, 10), 10, 5, P)
    X = scheme.encode_all(range(10))
    for workers in combinations(X, 5):
        for order in workers, workers[::-1]:
            scheme.decode([X[n] for n in order])
    cache = scheme.code._block_decoder.solution.cache_info()
    assert cache.misses == 252 and cache.hits == 3 * 252  # a decode looks twice
    assert cache.currsize == CACHED_SETS


def test_a_scheme_shares_no_memory_with_its_user():
    demand = np.array(F, np.uint32)
    scheme = dlsc.paper_scheme(demand, 3, 2)
    demand[:], scheme.F[:], scheme.encoder(1)[:] = 0, 0, 0
    assert scheme.decode(scheme.encode_all([1, 2, 3])).tolist() == [6, 14]


def test_pickles_open_in_a_fresh_process():
    cases = []
    for field in None, 256, 2**127 - 1, "real":
        scheme = dlsc.design([[1, 1, 1], [2, 1, 1]], 3, 2, field)
        X = scheme.encode_all([[1], [2], [4]])
        cases.append((scheme, X[1], scheme.decode(X).tolist()))
    script = """if True:
        import pickle, sys, numpy
        for scheme, X1, expected in pickle.load(sys.stdin.buffer):
            value = scheme.decode([X1, scheme.encode(3, [[1], [4]])])
            print(numpy.allclose(value.tolist(), expected), end=" ")"""
    done = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(cases), capture_output=True
    )
    assert done.stdout.split() == [b"True"] * 4, done.stderr


def test_display_is_the_papers_notation():
    scheme = dlsc.Scheme(F, 2, HELD, SENT | {2: [0, -29 * pow(2, -1, 2**31 - 1), 1234567891]})
    page = scheme._repr_markdown_()
    assert "$X_{1} = 2W_{1} + W_{2}$" in page and "$X_{3} = -W_{1} + W_{3}$" in page
    assert r"-\tfrac{29}{2}W_{2} + {\ast}W_{3}" in page
    assert "| 3 | $D_{1}, D_{3}$ |" in scheme.assignment._repr_markdown_()


def test_a_long_loop_shows_a_bar_unless_it_is_disabled(monkeypatch, capsys):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    scheme = dlsc.Scheme(F, 2, HELD, SENT)
    assert scheme.verify().checked == 3 and capsys.readouterr().err == ""
    monkeypatch.delenv("TQDM_DISABLE")
    assert scheme.verify().checked == 3 and "verifying" in capsys.readouterr().err
