"""Each kind of message that users have gives the right value through `Master`, or is refused."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from types import MappingProxyType

import ml_dtypes
import numpy as np
import pandas as pd
import polars as pl
import pytest
from distributed import get_worker

import dlsc

from .rig import DEADLINE, busy, compute, orders, until

SUMS = [[1, 1, 1], [1, 2, 3]]
REAL = dlsc.design(np.array(SUMS, float), 3, 2)
WHOLE = dlsc.design(SUMS, 3, 2, field="integer")


@pytest.fixture
def run(client):
    def run(scheme, function, datasets=(1, 2, 3)):
        with dlsc.Master(scheme, function, datasets, client) as master:
            return master.run(timeout=DEADLINE).value

    return run


def test_a_buffer_that_compute_or_the_datasets_refill(run):
    buffer = np.zeros(1, int)

    def refill(k):
        buffer[:] = k
        return buffer

    assert run(WHOLE, refill).tolist() == [[6], [14]]
    assert run(WHOLE, lambda k: {"layer": refill(k)})["layer"].tolist() == [[6], [14]]
    assert run(WHOLE, np.asarray, map(refill, (1, 2, 3))).tolist() == [[6], [14]]


def test_an_assignment_written_unsorted(run):
    scheme = dlsc.design(SUMS, 3, 2, assignment={1: [2, 1], 2: [3, 2], 3: [3, 1]}, field="integer")
    assert run(scheme, lambda k: 10 * k).tolist() == [60, 140]


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_worker_with_a_nan_fails_and_the_others_serve(client, tmp_path, bad):
    def spoiled(dataset, victim, *args):
        return compute(dataset, bad if get_worker().address == victim else 1, *args)

    with dlsc.Master(REAL, spoiled, [1, 2, 3], client) as master, ThreadPoolExecutor() as pool:
        running = pool.submit(master.run, master.addresses[1], orders(master, {2: "go"}), tmp_path)
        until(lambda: any(tmp_path.glob("calls-*")) and 1 not in busy(master))
        (tmp_path / "go").touch()
        result = running.result(DEADLINE)
    assert result.workers == (2, 3) and np.allclose(result.value, [6, 14])
    assert f"dataset {REAL.assignment[1][0]}" in result.failures[1]


def test_a_nan_in_the_data_is_refused_by_the_name_of_its_dataset(run):
    with pytest.raises(dlsc.NotDecodable, match="dataset 3"):
        run(REAL, float, [1, 2, np.nan])


@pytest.mark.parametrize("wrap", [lambda A: A, lambda A: [A, A], lambda A: {"deep": [A, 1]}])
def test_masks_are_refused_at_any_depth(run, wrap):
    with pytest.raises(dlsc.NotDecodable, match="filled"):
        run(REAL, lambda k: wrap(np.ma.masked_equal([k, -999], -999)))


def test_labels_must_agree_within_a_worker_and_between_workers(run):
    ab, ba = pd.Series({"a": 3, "b": 1}), pd.Series({"b": 3, "a": 1})
    assert run(WHOLE, lambda s: s, [ab, ab, ab]).tolist() == [[9, 3], [18, 6]]
    with pytest.raises(dlsc.NotDecodable, match="labels"):
        run(WHOLE, lambda s: s, [ab, ba, ab])
    one_each = dlsc.baselines.uncoded([1.0, 1.0, 1.0], 3)
    assert one_each.M == 1
    with pytest.raises(ValueError, match=r"worker 1.*worker 2"):
        run(one_each, lambda s: s, [ab, ba, ab])


def test_integers_are_signed_and_exact_or_refused(run):
    value = run(WHOLE, int, [-5, 2, 1])
    assert value.dtype == np.int64 and value.tolist() == [-2, 2]
    assert run(WHOLE, lambda k: -(k**50)).tolist() == [-1 - 2**50 - 3**50, -1 - 2**51 - 3**51]
    with pytest.raises(ValueError, match="past the bound"):
        run(WHOLE, lambda k: 2**124)


def test_a_residue_warns_when_the_field_was_left_out(run):
    with pytest.warns(RuntimeWarning, match='field="integer"'):
        assert run(dlsc.design([1, 1, 1], 3, 2), int, [-5, 2, 1]).tolist() == [2**31 - 3]


def test_layers_come_back_in_their_structure(run):
    value = run(WHOLE, lambda k: {"w": np.full((2, 3), k), "rest": [np.arange(2) * k, -k]})
    assert list(value) == ["w", "rest"] and isinstance(value["rest"], list)
    assert value["w"].tolist() == [[[6] * 3] * 2, [[14] * 3] * 2]
    assert [leaf.tolist() for leaf in value["rest"]] == [[[0, 6], [0, 14]], [-6, -14]]
    short, long = run(WHOLE, lambda k: [np.full(1, k), np.full(2, k)])
    assert (short.tolist(), long.tolist()) == ([[6], [14]], [[6, 6], [14, 14]])


def test_dicts_whose_keys_come_in_different_orders(run):
    layers = [{"a": 3, "b": 1}, {"b": 3, "a": 1}, {"a": 3, "b": 1}]
    value = run(WHOLE, dict, layers)
    assert (value["a"].tolist(), value["b"].tolist()) == ([7, 14], [5, 10])


def test_bytes_over_gf256(run):
    words = [b"ab\0", b"cd\0", b"\xff\x80\0"]
    scheme = dlsc.design([1, 1, 1], 1, 1, field=256)  # one worker: each must compile the field
    value = run(scheme, bytes, words)
    assert value.tolist() == [[x ^ y ^ z for x, y, z in zip(*words, strict=True)]]


def test_bfloat16(run):
    value = run(REAL, lambda k: np.array([k, k / 4], ml_dtypes.bfloat16))
    assert np.allclose(value, [[6, 1.5], [14, 3.5]], rtol=0, atol=1e-9)


def test_when_scales_spoil_the_first_answers_the_round_waits_for_another(client, tmp_path):
    """Workers 1 and 2 together hide W1 = 3 beneath W2 = 1e20; worker 3 sends it alone."""
    sent = {1: [1.0, 1.0], 2: [1.0, -1.0], 3: [1.0, 0.0]}
    scheme = dlsc.Scheme([1.0, 0.0], 2, {1: [1, 2], 2: [1, 2], 3: [1]}, sent)
    decode, refused = scheme.decode, []

    def watched(answers):
        try:
            return decode(answers)
        except dlsc.NotDecodable as error:
            refused.append(error.workers)
            (tmp_path / "go").touch()
            raise

    scheme.decode = watched
    with dlsc.Master(scheme, compute, [3, 1e20], client) as master:
        result = master.run(1, orders(master, {3: "go"}), tmp_path, timeout=DEADLINE)
        assert refused[0] == {1, 2} and 3 in result.workers and np.allclose(result.value, 3)
        with pytest.raises(dlsc.NotDecodable, match=r"\{1, 2\}.*one scale; worker 3 raised"):
            master.run(1, orders(master, {3: "raise"}), timeout=DEADLINE)


def test_scales_that_spoil_every_answer_are_refused(run):
    with pytest.raises(dlsc.NotDecodable, match=r"\{1, 2, 3\}.*largest being W3"):
        run(dlsc.design([[1.0, 1, 0], [0, 1, 1]], 3, 2), float, [1, 2, 1e20])


def test_holders_that_disagree_are_named_and_the_master_lives(client):
    def noisy(dataset, spread):
        port = int(get_worker().address.rpartition(":")[2])
        return dataset + spread * port

    told = r"workers \d and \d contradict each other on dataset \d"
    with dlsc.Master(WHOLE, noisy, [1, 2, 3], client) as master:
        with pytest.raises(ValueError, match=told) as caught:
            master.run(1, timeout=DEADLINE)
        assert type(caught.value) is ValueError
        assert master.run(0, timeout=DEADLINE).value.tolist() == [6, 14]
    with dlsc.Master(REAL, noisy, [1, 2, 3], client) as master:
        with pytest.warns(RuntimeWarning, match=told) as warned:
            master.run(1, timeout=DEADLINE)
        assert [warning.filename for warning in warned] == [__file__]
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            with pytest.raises(RuntimeWarning):
                master.run(1, timeout=DEADLINE)
            assert np.allclose(master.run(0, timeout=DEADLINE).value, [6, 14])


def test_a_worker_that_restarts_with_edited_code_is_noticed(tmp_path, monkeypatch):
    module = tmp_path / "edited_code.py"
    module.write_text("def compute(dataset):\n    return dataset\n")
    monkeypatch.syspath_prepend(tmp_path)
    both_needed = {1: [1.0, 2, 0], 2: [0, -1.0, 1]}
    scheme = dlsc.Scheme([1.0, 1, 1], 2, {1: [1, 2], 2: [2, 3]}, both_needed)
    with dlsc.Master(scheme, import_module("edited_code").compute, [1, 2, 3]) as master:
        assert np.allclose(master.run(timeout=DEADLINE).value, 6)
        module.write_text("def compute(dataset):\n    return 100 * dataset\n")
        master.client.restart_workers([master.addresses[1]], timeout=DEADLINE)

        def a_round_ends():
            with suppress(dlsc.NotDecodable):  # worker 1 is not loaded yet
                return master.run(timeout=DEADLINE)

        with pytest.warns(RuntimeWarning, match="workers 1 and 2 .* dataset 2.*same code"):
            until(a_round_ends)


def test_a_frame_whose_columns_differ_in_scale_is_told_at_the_master(run):
    def frame(k):
        return pd.DataFrame({"revenue": 1e10 * np.arange(k, k + 5), "rate": 1e-3 / k})

    F = np.vander([1.0, 2, 3]).T
    with pytest.warns(dlsc.AccuracyWarning, match="max_split=1.*smallest column"):
        run(dlsc.paper_scheme(F, 3, 2), frame)
    rates = run(dlsc.design(F, 3, 2, max_split=1), frame)[:, 0, 1]
    assert rates == pytest.approx(F @ [1e-3, 1e-3 / 2, 1e-3 / 3], rel=1e-10)


def test_a_count_does_not_keep_the_master_from_waiting_for_a_better_answer(client, tmp_path):
    def message(dataset, *args):
        return {"w": compute(dataset, 1, *args), "n": 60_000}

    held, sent = {1: [1], 2: [1, 2], 3: [1, 2]}, {1: [1, 0], 2: [1, 1], 3: [1, -1]}
    scheme = dlsc.Scheme([1.0, 0], 2, held, sent)  # workers 2 and 3 must cancel the huge W2
    tried, decode = [], scheme.decode

    def watched(answers):
        tried.append(sorted(answer.worker for answer in answers))
        return decode(answers)

    scheme.decode = watched
    with dlsc.Master(scheme, message, [1e-12, 1e4], client) as master, ThreadPoolExecutor() as pool:
        running = pool.submit(master.run, orders(master, {1: "go"}), tmp_path)
        until(lambda: tried)
        (tmp_path / "go").touch()
        result = running.result(DEADLINE)
    assert tried[0] == [2, 3] and 1 in result.workers
    assert result.value["w"] == pytest.approx([1e-12], rel=1e-10, abs=0)


@pytest.mark.parametrize("bad", [None, [1, np.nan]])
def test_a_fault_in_one_of_200_layers_is_named_in_a_few_lines(run, bad):
    def model(k):
        return {i: bad if (k, i) == (3, 117) else [1, 2] for i in range(200)}

    with pytest.raises(dlsc.NotDecodable, match=r"\[117\]") as refusal:
        run(REAL, model)
    assert len(str(refusal.value)) < 700


def test_a_frozen_layer_and_a_nested_mapping(run):
    value = run(WHOLE, lambda k: {"frozen": None, "rest": [MappingProxyType({"w": k}), ()]})
    assert value["frozen"] is None and value["rest"][1] == ()
    assert value["rest"][0]["w"].tolist() == [6, 14]


def test_a_rounded_float_among_integers(run):
    with pytest.raises(dlsc.NotDecodable, match="exact whole floats"):
        run(WHOLE, lambda k: [np.float32(16777217), k])


def test_datasets_whose_index_contradicts_their_order(run):
    with pytest.raises(ValueError, match=r"\[3, 1, 2\] where \[1, 2, 3\] is expected"):
        run(WHOLE, int, pd.Series({3: 30, 1: 10, 2: 20}))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_a_frame_of_datasets_is_not_read_by_its_columns(run, frame):
    table = frame(np.array([[1, 2, 3], [10, 20, 30], [100, 200, 300]]))
    with pytest.raises(TypeError, match=r"not a data frame.*to_numpy"):
        run(WHOLE, sum, table)
    assert run(WHOLE, sum, table.to_numpy()).tolist() == [666, 6 + 120 + 1800]


def test_a_message_that_cannot_be_converted_gets_its_own_error(run):
    class Tensor:
        def __array__(self, dtype=None, copy=None):
            raise RuntimeError("call detach() first")

    with pytest.raises(TypeError, match=r"from compute.*W\d\['w'\] is a Tensor.*call detach"):
        run(REAL, lambda k: {"w": Tensor()})
    with pytest.raises(dlsc.NotDecodable, match="raised TypeError"):  # a failure of compute itself
        run(REAL, len)


def test_workers_that_send_nothing_or_hold_nothing(run):
    held = {1: [3], 2: [1, 2, 3], 3: [3]}
    silent = dlsc.design([1, 1, 1], 3, 3, "integer", assignment=held)
    resting = dlsc.design([1, 1, 1], 3, 3, "integer", M=3)
    assert silent.cost == resting.cost == 1 and () in resting.assignment.values()
    assert run(silent, int).tolist() == run(resting, int).tolist() == [6]
