"""Workers that die, freeze or cannot load, and a scheduler that goes away."""

import asyncio
import logging
import math
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import dlsc
from dlsc.cluster.link import Absent, Link, Missing

from .rig import DATA, DEADLINE, SCHEME, F, busy, compute, expected, idle, orders, pids, until


@pytest.fixture
def own_master():
    with dlsc.Master(SCHEME, compute, DATA) as master:
        yield master


def test_a_worker_killed_in_mid_round_comes_back(master, tmp_path):
    victim, old = pids(master)[3], master.addresses[3]
    with ThreadPoolExecutor() as pool:
        running = pool.submit(master.run, 5, orders(master, {3: "never", 4: "go"}), tmp_path)
        until((tmp_path / f"calls-{victim}").exists)
        os.kill(victim, signal.SIGKILL)
        until(lambda: master.addresses[3] != old)
        (tmp_path / "go").touch()
        result = running.result(DEADLINE)
    assert result.value.tolist() == expected(5) and result.failures == {3: "was lost in mid-round"}

    master.client.wait_for_workers(4, timeout=DEADLINE)
    result = master.run(6, orders(master, {1: "end"}), tmp_path, timeout=DEADLINE)
    (tmp_path / "end").touch()
    assert result.workers == (2, 3, 4) and result.value.tolist() == expected(6)


def test_a_worker_that_is_absent_at_first_joins_the_round(master, tmp_path):
    old = master.addresses[3]
    wanted = orders(master, {1: "go"})
    os.kill(pids(master)[3], signal.SIGKILL)
    until(lambda: old not in master.client.nthreads())
    result = master.run(2, wanted, tmp_path, timeout=DEADLINE)
    assert result.workers == (2, 3, 4) and result.value.tolist() == expected(2)


def test_a_frozen_worker_is_only_a_straggler(master):
    frozen = psutil.Process(pids(master)[1])
    frozen.suspend()
    try:
        for x in range(3):
            result = master.run(x, {"large": bytes(10**6)}, timeout=DEADLINE)
            assert result.workers == (2, 3, 4) and result.value.tolist() == expected(x)
    finally:
        frozen.resume()


@pytest.mark.parametrize("cluster", ["master", "own_master"])
def test_a_worker_frozen_with_its_answer_is_passed_over(request, cluster, tmp_path):
    master = request.getfixturevalue(cluster)
    first = psutil.Process(pids(master)[1])
    with ThreadPoolExecutor() as pool:
        running = pool.submit(
            master.run, 7, orders(master, dict.fromkeys((2, 3, 4), "go")), tmp_path
        )
        until(lambda: len(list(tmp_path.glob("calls-*"))) == 3 and 1 not in busy(master))
        first.suspend()
        try:
            (tmp_path / "go").touch()
            result = running.result(DEADLINE)
        finally:
            first.resume()
    assert result.workers == (2, 3, 4) and result.value.tolist() == expected(7)


def test_a_worker_without_dlsc_is_named_and_a_spare_serves(client, caplog):
    def hide():
        sys.hidden = {name: m for name, m in sys.modules.items() if name.split(".")[0] == "dlsc"}
        for name in sys.hidden:
            del sys.modules[name]
        sys.modules["dlsc"] = None

    def restore():
        del sys.modules["dlsc"]
        sys.modules.update(sys.hidden)

    caplog.set_level("WARNING", "dlsc")
    bare = next(iter(client.nthreads()))
    client.run(hide, workers=[bare])
    try:
        scheme = dlsc.design(F, 3, 3, field=SCHEME.field)
        with dlsc.Master(scheme, compute, DATA, client) as master:
            result = master.run(2, timeout=DEADLINE)
            assert result.value.tolist() == expected(2) and bare not in master.addresses.values()
    finally:
        client.run(restore, workers=[bare])
    assert f"could not be loaded on {bare}: raised ModuleNotFoundError" in caplog.text


def test_a_cluster_started_with_the_dask_command(tmp_path):
    command, file = Path(sys.executable).with_name("dask"), tmp_path / "scheduler.json"
    common = ["--scheduler-file", file, "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words):
            process = subprocess.Popen([command, *words, *common], stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        without_dlsc = "--preload", "import sys; sys.modules['dlsc'] = None"
        scheduler = start("scheduler", "--port", "0", *without_dlsc)
        until(file.exists)
        for _ in range(3):
            start("worker", "--no-nanny", "--nthreads", "1")
        bare = start("worker", "--no-nanny", "--nthreads", "1", *without_dlsc)
        client = stack.enter_context(Client(scheduler_file=str(file), set_as_default=False))
        client.wait_for_workers(4, timeout=DEADLINE)
        master = stack.enter_context(dlsc.Master(SCHEME, compute, DATA, client))
        idle(master)
        result = master.run(1)
        assert result.value.tolist() == expected(1) and len(result.failures) == 1
        assert "ModuleNotFoundError" in str(result.failures) and "dlsc" in str(result.failures)
        start("worker", "--no-nanny", "--nthreads", "1")
        client.wait_for_workers(5, timeout=DEADLINE)
        result = master.run(1, orders(master, {result.workers[0]: "raise"}))
        assert result.value.tolist() == expected(1) and set(pids(master)) == {1, 2, 3, 4}

        victims = pids(master)
        bare.kill()
        os.kill(victims[1], signal.SIGKILL)
        until(lambda: len(client.nthreads()) == 3)
        result = master.run(2)
        assert result.value.tolist() == expected(2) and "lost" in result.failures[1]
        os.kill(victims[2], signal.SIGKILL)
        with pytest.raises(dlsc.NotDecodable, match=r"worker 1 .*lost.*worker 2 .*lost"):
            master.run(3)
        start("worker", "--no-nanny", "--nthreads", "1")
        until(
            lambda: len(client.nthreads()) == 3 and victims[2] not in client.run(os.getpid).values()
        )
        assert master.run(4).value.tolist() == expected(4)

        scheduler.kill()
        scheduler.wait()
        with pytest.raises((ConnectionError, dlsc.NotDecodable)):
            master.run(5)


def test_a_load_that_failed_on_a_worker_since_dead_counts_as_a_loss():
    async def causes():
        link = Link(client=None, payload={0: b""})  # with no client, loading fails
        link.bind("dying", {})
        await asyncio.wait(link.jobs)
        link.forget_dead(alive=["dying"])
        before = link.absence
        link.forget_dead(alive=[])
        return before, link.absence

    before, after = asyncio.run(causes())
    assert type(before) is Absent and "could not be loaded on dying" in str(before)
    assert type(after) is Missing


def serves(master):
    try:
        return master.run(timeout=DEADLINE).value.tolist() == [3]
    except dlsc.NotDecodable:
        return False


def test_a_worker_that_is_away_when_dask_looks_for_it_is_replaced():
    """Dask stops restarting a worker that is absent for too long. Here any restart is too long."""
    impatient = dask.config.set({"distributed.deploy.lost-worker-timeout": "10ms"})
    with impatient, dlsc.Master(dlsc.design([1.0], 1, 1), abs, [-3]) as master:
        cluster = master.client.cluster
        for _ in range(2):
            [nanny] = cluster.workers.values()
            os.kill(nanny.pid, signal.SIGKILL)
            until(lambda old=nanny: old.status.name == "closed" and cluster.workers)
            until(lambda: serves(master))
        assert len(master.client.nthreads()) == 1


def test_a_worker_whose_restart_fails_is_tried_again(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("dlsc.cluster.local.RETRY", 0)
    folder = tmp_path / "dask"
    settings = dask.config.set({"temporary-directory": str(folder)})
    with settings, dlsc.Master(dlsc.design([1.0], 1, 1), abs, [-3]) as master:
        caplog.set_level("WARNING", "dlsc")  # a cluster that starts silences this handler too
        folder.rename(tmp_path / "away")
        folder.touch()
        os.kill(pids(master)[1], signal.SIGKILL)
        until(lambda: "Not a directory" in caplog.text)
        folder.unlink()
        until(lambda: serves(master))


def test_an_adaptive_cluster_that_shrinks_is_told_its_minimum():
    scheme = dlsc.design([1.0, 1.0], 2, 2)
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        with dlsc.Master(scheme, abs, [-1, -2], client) as master:
            cluster.adapt(minimum=0, maximum=1, interval="50ms", wait_count=1)
            until(lambda: len(client.nthreads()) < 2)
            with pytest.raises(dlsc.NotDecodable, match=r"lost.*adaptive.*minimum=2"):
                master.run(timeout=DEADLINE)
            with pytest.raises(ValueError, match=r"adaptive.*minimum=2"):
                dlsc.Master(scheme, abs, [-1, -2], client)
            cluster.adapt(minimum=2, maximum=2, interval="50ms")
            until(lambda: serves(master))


def test_compute_may_start_a_pool_on_a_cluster_of_the_users():
    """As the manual says: the workers are not daemons, and the pool gets an imported function."""

    def pooled(dataset):
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return sum(pool.map(math.factorial, dataset))

    command = Path(sys.executable).with_name("dask")
    settings = os.environ | {"DASK_DISTRIBUTED__WORKER__DAEMON": "False"}
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=0, silence_logs=logging.CRITICAL, **loopback)
    with cluster, Client(cluster, set_as_default=False) as client, ExitStack() as stack:
        words = ["worker", cluster.scheduler_address, "--host", "127.0.0.1", "--no-dashboard"]
        nanny = subprocess.Popen([command, *words], env=settings, stderr=subprocess.DEVNULL)
        stack.callback(nanny.wait)
        stack.callback(nanny.terminate)
        client.wait_for_workers(1, timeout=DEADLINE)
        with dlsc.Master(dlsc.design([1], 1, 1, "integer"), pooled, [[3, 4]], client) as master:
            assert master.run(timeout=DEADLINE).value.tolist() == [6 + 24]
