"""Rounds on workers that stay alive: quick, slow or raising."""

import gc
import pickle
import sys
import threading
import traceback
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import numpy as np
import pytest
from oracle import generic, product

import dlsc

from .rig import (
    DATA,
    DEADLINE,
    SCHEME,
    F,
    busy,
    compute,
    expected,
    idle,
    last_stop,
    orders,
    pids,
    until,
)


def test_rounds_give_the_value_from_nr_answers_and_print_nothing(master, capfd):
    for x in range(5):
        result = master.run(x)
        assert result.value.tolist() == expected(x) and result.failures == {}
        assert len(result.workers) == 3 and result.symbols == SCHEME.cost * 5
        assert 0 < max(result.arrivals[n] for n in result.workers) <= result.seconds
    assert capfd.readouterr() == ("", "") and len(set(pids(master).values())) == 4


def test_a_straggler_gets_no_backlog_and_its_late_answer_is_dropped(master, tmp_path):
    log = tmp_path / f"calls-{pids(master)[2]}"
    heard = last_stop(master.client, master.addresses[2])
    for x in range(1, 20):  # worker 1 waits until worker 2 has begun
        result = master.run(x, orders(master, {1: log.name, 2: "go"}), tmp_path, timeout=DEADLINE)
        assert result.workers == (1, 3, 4) and result.value.tolist() == expected(x)
    until(lambda: last_stop(master.client, master.addresses[2]) != heard)
    with ThreadPoolExecutor() as pool:  # worker 2 is needed now, and is released during the round
        running = pool.submit(master.run, 50, orders(master, {1: "end", 2: "go"}), tmp_path)
        until(lambda: "50" in (tmp_path / f"calls-{pids(master)[1]}").read_text())
        with pytest.raises(RuntimeError, match="one at a time"):
            master.run(1)
        (tmp_path / "go").touch()
        result = running.result(DEADLINE)
    (tmp_path / "end").touch()
    assert result.workers == (2, 3, 4) and result.value.tolist() == expected(50)
    assert log.read_text().split() == ["1", "50", "50"]


def test_an_exception_is_reported_and_too_many_are_raised(master, tmp_path):
    with ThreadPoolExecutor() as pool:
        running = pool.submit(master.run, 3, orders(master, {1: "raise", 2: "go"}), tmp_path)
        until(lambda: any(tmp_path.glob("calls-*")) and 1 not in busy(master))
        (tmp_path / "go").touch()
        result = running.result(DEADLINE)
    assert result.value.tolist() == expected(3)
    assert result.failures == {1: "raised KeyError: 'no such shard'"}

    with pytest.raises(
        dlsc.NotDecodable, match=r"worker 1 raised KeyError.*worker 3 raised"
    ) as caught:
        master.run(3, orders(master, {1: "raise", 3: "raise", 4: "end"}), tmp_path)
    (tmp_path / "end").touch()
    assert isinstance(caught.value.__cause__, KeyError) and caught.value.workers == {2, 4}
    assert master.run(4).value.tolist() == expected(4)


def test_any_exception_comes_back_and_spares_the_workers(client):
    class Awkward(Exception):
        def __init__(self, first, second):
            super().__init__(first + second)
            self.lock = threading.Lock()

    def fussy(dataset, how):
        if how == "exit":
            sys.exit(3)
        if how == "awkward":
            raise Awkward("no ", "pickle")
        return dataset[how]

    with dlsc.Master(SCHEME, fussy, DATA, client) as master:
        before = pids(master)
        for how, text in ("exit", r"SystemExit\(3\)"), ("awkward", "no pickle"), (9, "IndexError"):
            with pytest.raises(dlsc.NotDecodable, match=text) as caught:
                master.run(how)
        assert "in fussy" in "".join(traceback.format_exception(caught.value.__cause__))
        assert master.run(slice(None)).value.tolist() == expected(1) and pids(master) == before


def test_timeout(master, tmp_path):
    with pytest.raises(TimeoutError, match=r"workers \{1, 2, 3, 4\} have not answered"):
        master.run(1, orders(master, dict.fromkeys(range(1, 5), "go")), tmp_path, timeout=0.3)
    (tmp_path / "go").touch()
    assert master.run(2).value.tolist() == expected(2)


def test_rounds_leave_nothing_behind(master, client):
    resident = SCHEME.N * (1 + SCHEME.M)  # a function and M datasets on each worker

    def leftovers():
        for x in range(30):
            master.run(x)
        idle(master)
        gc.collect()
        until(lambda: len(client.cluster.scheduler.tasks) == len(client.futures) == resident)
        return len(client.cluster.scheduler.extensions["spans"].spans)

    assert leftovers() == leftovers()


def test_the_schedulers_metadata_on_our_tasks_is_cleared_and_the_users_is_kept(master, monkeypatch):
    def entries():
        spans = master.client.cluster.scheduler.extensions["spans"].spans.values()
        counts = [(s.name == ("dlsc",), len(s.metadata["collections"])) for s in spans]
        return sum(n for ours, n in counts if ours), sum(n for ours, n in counts if not ours)

    master.run(1)
    assert entries()[0] > 0  # so there is something to clear
    monkeypatch.setattr("dlsc.cluster.crew.TIDY_EVERY", 8)
    master.client.submit(abs, -1, pure=False).result()
    users = entries()[1]
    for x in range(20):
        master.run(x)
    until(lambda: entries()[0] <= 12)
    assert entries()[1] == users > 0


@pytest.mark.parametrize("demand", [generic(3, 3), generic(1, 1), np.zeros((1, 3), int)])
def test_split_messages_idle_workers_and_an_empty_demand(client, demand):
    scheme, data = dlsc.design(demand, 4, 2, field=SCHEME.field), DATA[: demand.shape[1]]
    with dlsc.Master(scheme, compute, data, client) as master:
        assert master.run(2).value.tolist() == product(demand, data * 2)


def test_bad_arguments(client, master):
    with pytest.raises(ValueError, match=r"N = 5 distinct Dask workers.*has 4"):
        dlsc.Master(dlsc.design(F, 5, 3), compute, DATA, client)
    with pytest.raises(ValueError, match="K = 4 datasets, but 3"):
        dlsc.Master(SCHEME, compute, DATA[:3], client)
    with pytest.raises(TypeError, match="dataset 2 cannot be pickled"):
        dlsc.Master(SCHEME, compute, [1, (x for x in "a"), 3, 4], client)
    with pytest.raises(ValueError, match="timeout must be"):
        master.run(1, timeout=-1)
    with pytest.raises(dlsc.NotDecodable, match='field="real"'):
        master.run(0.5)
    assert pickle.loads(pickle.dumps(master.run(1))).value.tolist() == expected(1)
    master.close()
    with pytest.raises(RuntimeError, match="closed"):
        master.run(1)


def test_a_round_asks_only_once_whether_a_set_suffices(master, monkeypatch, tmp_path):
    """Worker 1 fails and worker 2 is slow, so the round keeps needing to know about {2, 3, 4}."""
    asked, error = [], SCHEME.code.error
    poll = Mock(wraps=master._crew.look)  # called once in each pass of the round's loop

    def watched(present, **options):
        asked.append(tuple(np.flatnonzero(present) + 1))
        return error(present, **options)

    monkeypatch.setattr(type(SCHEME.code), "error", staticmethod(watched))
    monkeypatch.setattr(master._crew, "look", poll)
    with ThreadPoolExecutor() as pool:
        running = pool.submit(master.run, 1, orders(master, {1: "raise", 2: "go"}), tmp_path)
        try:
            until(lambda: (2, 3, 4) in asked)
            passes = poll.call_count
            until(lambda: poll.call_count >= passes + 3)
            times_asked = Counter(asked)
        finally:
            (tmp_path / "go").touch()
        assert running.result(DEADLINE).value.tolist() == expected(1)
    assert set(times_asked.values()) == {1}
