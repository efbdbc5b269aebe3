"""A worker whose round is over stops after its current dataset."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

import dlsc
from dlsc.cluster import remote

from .rig import DATA, DEADLINE, SCHEME, compute, expected, last_stop, orders, pids, until


def running_tasks(dask_worker):
    return len(dask_worker.active_keys)


class Straggler:
    """Controls worker 2, which waits at its first dataset until `release` is called."""

    def __init__(self, master, folder):
        self.client, self.address, self.folder = master.client, master.addresses[2], folder
        self.log = folder / f"calls-{pids(master)[2]}"
        self.heard = last_stop(self.client, self.address)

    def release(self):
        until(lambda: last_stop(self.client, self.address) != self.heard)
        (self.folder / "go").touch()
        until(lambda: not self.client.run(running_tasks)[self.address])

    def calls(self):
        return self.log.read_text().split()


def test_a_straggler_is_no_failure_and_serves_in_the_next_round(master, tmp_path):
    late = Straggler(master, tmp_path)
    first = master.run(7, orders(master, {1: late.log.name, 2: "go"}), tmp_path, timeout=DEADLINE)
    late.release()
    assert late.calls() == ["7"] and SCHEME.M == 2 and first.failures == {}

    second = master.run(8, orders(master, {1: "end", 2: "go"}), tmp_path, timeout=DEADLINE)
    (tmp_path / "end").touch()
    assert second.workers == (2, 3, 4) and second.failures == {}
    assert second.value.tolist() == expected(8) and late.calls() == ["7", "8", "8"]


def test_a_straggler_stops_though_the_master_closes_at_once(client, tmp_path):
    with dlsc.Master(SCHEME, compute, DATA, client) as master:
        late = Straggler(master, tmp_path)
        master.run(7, orders(master, {1: late.log.name, 2: "go"}), tmp_path, timeout=DEADLINE)
    late.release()
    assert late.calls() == ["7"]


def test_a_straggler_stops_when_the_round_ends_in_an_error(master, tmp_path):
    late = Straggler(master, tmp_path)
    wanted = orders(master, {2: "go", 3: "raise"})
    wanted[master.addresses[1]] = [late.log.name, "raise"]
    with pytest.raises(dlsc.NotDecodable):
        master.run(7, wanted, tmp_path, timeout=DEADLINE)
    late.release()
    assert late.calls() == ["7"]


def test_another_masters_job_on_that_worker_goes_on(master, client, tmp_path):
    late = Straggler(master, tmp_path)
    with dlsc.Master(SCHEME, compute, DATA, client) as other, ThreadPoolExecutor() as pool:
        assert other.addresses == master.addresses
        needs_2 = orders(other, {1: "raise", 2: "end"})
        running = pool.submit(other.run, 5, needs_2, tmp_path, timeout=DEADLINE)
        until(late.log.exists)
        master.run(7, orders(master, {2: "go"}), tmp_path, timeout=DEADLINE)
        until(lambda: last_stop(client, late.address) != late.heard)
        (tmp_path / "end").touch()
        assert running.result(DEADLINE).value.tolist() == expected(5)


def test_a_job_that_is_stopped_before_it_begins_computes_nothing():
    calls = []
    remote.stop("early")
    assert (
        remote.answer(SCHEME.code.encoder(1), calls.append, "early", pickle.dumps(()), 1, 2) is None
    )
    assert calls == []
