"""A round still succeeds when workers are paused, retired or restarting."""

import logging
import os
import signal

import numpy as np
import pytest
from distributed import Client, LocalCluster
from distributed.core import Status

import dlsc

from .rig import DEADLINE, compute, idle, pids, until

SUM = dlsc.design([1.0, 1, 1], 3, 2)
LONG = np.ones(1000)  # too long to travel inside a task


@pytest.fixture(scope="module")
def five():
    cluster = LocalCluster(
        n_workers=5,
        threads_per_worker=1,
        memory_limit=0,  # or Dask would resume a worker that we pause
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def pause(client, addresses):
    """Pause just these, as Dask does when memory is short, and wait until the scheduler knows."""

    def set_status(dask_worker):
        dask_worker.status = Status.paused if dask_worker.address in addresses else Status.running

    client.run(set_status)
    healthy = client.nthreads().keys() - set(addresses)
    until(lambda: client.sync(client.scheduler.ncores_running).keys() == healthy)


def serves(master, x=1):
    return np.allclose(master.run(x, timeout=DEADLINE).value, 6 * x)


def test_paused_workers_are_passed_over_at_the_start_and_later(five):
    paused = list(five.nthreads())[:2]
    pause(five, paused)
    with dlsc.Master(SUM, compute, [1, 2, 3], five) as master:
        assert set(master.addresses.values()).isdisjoint(paused) and serves(master)
        for x in 1, LONG:
            idle(master)
            paused = [master.addresses[1], master.addresses[3]]
            pause(five, paused)
            assert serves(master, x) and set(master.addresses.values()).isdisjoint(paused)


def test_without_a_spare_a_paused_worker_is_a_straggler(five):
    pause(five, [])
    with dlsc.Master(SUM, compute, [1, 2, 3], five) as master:
        before = master.addresses
        pause(five, five.nthreads().keys() - {before[2]})
        with pytest.raises(TimeoutError, match=r"1, (2, )?3\} have not answered$"):
            master.run(1, timeout=0.5)
        pause(five, [])
        assert serves(master)


def test_retired_workers_are_replaced_by_spares(five):
    pause(five, [])
    with dlsc.Master(SUM, compute, [1, 2, 3], five) as master:
        assert serves(master)
        retired = [master.addresses[1], master.addresses[2]]
        five.retire_workers(retired)
        assert serves(master) and serves(master, LONG)
        assert set(master.addresses.values()).isdisjoint(retired)


def test_the_masters_own_workers_are_awaited_and_leave_the_environment_alone(monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setenv("MKL_NUM_THREADS", "3")
    monkeypatch.setenv("PYTHONHASHSEED", "7")
    before = dict(os.environ)
    with dlsc.Master(SUM, compute, [1, 2, 3]) as master:
        assert os.environ == before
        assert serves(master)
        victims = pids(master)
        for n in 1, 2:
            os.kill(victims[n], signal.SIGKILL)
        assert serves(master, LONG)
        assert set(master.client.run(os.getenv, "OMP_NUM_THREADS").values()) == {"1"}
    assert os.environ == before


def test_a_job_that_kills_its_worker_is_tried_only_twice(tmp_path):
    def deadly(dataset):
        (tmp_path / str(os.getpid())).touch()
        os.kill(os.getpid(), signal.SIGKILL)

    with dlsc.Master(dlsc.design([1.0], 1, 1), deadly, [1]) as master:
        with pytest.raises(dlsc.NotDecodable, match=r"worker 1 was lost in mid-round$"):
            master.run()
    assert len(list(tmp_path.iterdir())) == 2
