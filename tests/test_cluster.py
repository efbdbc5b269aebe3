"""Real worker processes on loopback. Files are the signals that order events.

A deadline here only turns a hang into a failure: no test passes or fails by being quick.
"""

import gc
import logging
import os
import pickle
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import cloudpickle
import numpy as np
import psutil
import pytest
from distributed import Client, LocalCluster, get_worker
from oracle import generic, product

import dlsc

cloudpickle.register_pickle_by_value(sys.modules[__name__])

DEADLINE = 90
F, DATA = generic(2, 4), generic(4, 5, q=1000)
SCHEME = dlsc.design(F, 4, 3)


def until(condition):
    end = time.monotonic() + DEADLINE
    while not condition():
        assert time.monotonic() < end, "the signal never came"
        time.sleep(0.01)


def compute(dataset, x, orders=None, folder=None):
    """dataset · x. A worker named in `orders` notes the call, then waits for a file or raises."""
    address = get_worker().address
    for order in (orders or {}).get(address, ()):
        if order == "raise":
            raise KeyError("no such shard")
        with open(folder / f"calls-{os.getpid()}", "a") as log:
            print(x, file=log)
        until((folder / order).exists)
    return np.asarray(dataset) * x


def expected(x):
    return product(F, DATA * x)


def pids(master):
    by_address = master.client.run(os.getpid)
    return {n: by_address[address] for n, address in master.addresses.items()}


def orders(master, wanted):
    return {master.addresses[n]: [order] for n, order in wanted.items()}


def idle(master):
    until(lambda: all(link.job is None for link in master._links.values()))


@pytest.fixture(scope="module")
def client():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(
        n_workers=4, threads_per_worker=2, silence_logs=logging.CRITICAL, **loopback
    )
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def master(client, tmp_path):
    client.wait_for_workers(4, timeout=DEADLINE)
    with dlsc.Master(SCHEME, compute, DATA, client) as master:
        yield master
        (tmp_path / "go").touch()
        idle(master)


def test_rounds_give_the_value_from_nr_answers_and_print_nothing(master, capfd):
    for x in range(5):
        result = master.run(x)
        assert result.value.tolist() == expected(x) and result.failures == {}
        assert len(result.workers) == 3 and result.symbols == SCHEME.cost * 5
        assert 0 < max(result.arrivals[n] for n in result.workers) <= result.seconds
    assert capfd.readouterr() == ("", "") and len(set(pids(master).values())) == 4


def test_datasets_reach_their_holders_once_and_leave_with_the_master(client, tmp_path):
    class Path_:
        """A path that notes each process in which it is unpickled."""

        def __init__(self, k):
            self.k = k

        def __setstate__(self, state):
            self.k = state["k"]
            with open(tmp_path / f"opened-{os.getpid()}", "a") as log:
                print(self.k, file=log)

    def load(path, x):
        return np.load(tmp_path / f"{path.k}.npy") * x

    for k, dataset in enumerate(DATA, 1):
        np.save(tmp_path / f"{k}.npy", dataset)
    with dlsc.Master(SCHEME, load, [Path_(k) for k in range(1, 5)], client) as master:
        for x in range(4):
            assert master.run(x).value.tolist() == expected(x)
            idle(master)
        for n, pid in pids(master).items():
            opened = (tmp_path / f"opened-{pid}").read_text().split()
            assert tuple(map(int, opened)) == SCHEME.assignment[n]
    until(lambda: not any(client.has_what().values()))
    assert client.submit(abs, -1).result() == 1


def test_a_straggler_gets_no_backlog_and_its_late_answer_is_dropped(master, tmp_path):
    log = tmp_path / f"calls-{pids(master)[2]}"
    for x in range(1, 20):
        result = master.run(x, orders(master, {2: "go"}), tmp_path, timeout=DEADLINE)
        assert result.workers == (1, 3, 4) and result.value.tolist() == expected(x)
        until(log.exists)
    with ThreadPoolExecutor() as pool:  # worker 2 is needed now, and wakes in mid-round
        running = pool.submit(master.run, 50, orders(master, {1: "end", 2: "go"}), tmp_path)
        until((tmp_path / f"calls-{pids(master)[1]}").exists)
        with pytest.raises(RuntimeError, match="one at a time"):
            master.run(1)
        (tmp_path / "go").touch()
        result = running.result(DEADLINE)
    (tmp_path / "end").touch()
    assert result.workers == (2, 3, 4) and result.value.tolist() == expected(50)
    assert log.read_text().split() == ["1", "1", "50", "50"]


def test_an_exception_is_reported_and_too_many_are_raised(master, tmp_path):
    with ThreadPoolExecutor() as pool:
        running = pool.submit(master.run, 3, orders(master, {1: "raise", 2: "go"}), tmp_path)
        until(lambda: any(tmp_path.glob("calls-*")) and master._links[1].job is None)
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


def test_timeout(master, tmp_path):
    with pytest.raises(TimeoutError, match=r"workers \{1, 2, 3, 4\} have not answered"):
        master.run(1, orders(master, dict.fromkeys(range(1, 5), "go")), tmp_path, timeout=0.3)
    (tmp_path / "go").touch()
    assert master.run(2).value.tolist() == expected(2)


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


def test_a_frozen_worker_is_only_a_straggler(master):
    frozen = psutil.Process(pids(master)[1])
    frozen.suspend()
    try:
        for x in range(3):
            result = master.run(x, {"large": bytes(10**6)}, timeout=DEADLINE)
            assert result.workers == (2, 3, 4) and result.value.tolist() == expected(x)
    finally:
        frozen.resume()


def test_a_worker_frozen_with_its_answer_is_passed_over(master, tmp_path):
    first = psutil.Process(pids(master)[1])
    with ThreadPoolExecutor() as pool:
        running = pool.submit(
            master.run, 7, orders(master, dict.fromkeys((2, 3, 4), "go")), tmp_path
        )
        until(lambda: len(list(tmp_path.glob("calls-*"))) == 3 and master._links[1].job is None)
        first.suspend()
        try:
            (tmp_path / "go").touch()
            result = running.result(DEADLINE)
        finally:
            first.resume()
    assert result.workers == (2, 3, 4) and result.value.tolist() == expected(7)


def test_rounds_leave_nothing_behind(master, client):
    def leftovers():
        for x in range(30):
            master.run(x)
        idle(master)
        gc.collect()
        until(lambda: len(client.cluster.scheduler.tasks) == len(client.futures) == 4)
        return len(client.cluster.scheduler.extensions["spans"].spans)

    assert leftovers() == leftovers()


@pytest.mark.parametrize("demand", [generic(3, 3), generic(1, 1), np.zeros((1, 3), int)])
def test_split_messages_idle_workers_and_an_empty_demand(client, demand):
    scheme, data = dlsc.design(demand, 4, 2), DATA[: demand.shape[1]]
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


def test_a_cluster_started_with_the_dask_command(tmp_path):
    dask, file = Path(sys.executable).with_name("dask"), tmp_path / "scheduler.json"
    common = ["--scheduler-file", file, "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words):
            process = subprocess.Popen([dask, *words, *common], stderr=subprocess.DEVNULL)
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        scheduler = start("scheduler", "--port", "0")
        until(file.exists)
        for _ in range(4):
            start("worker", "--no-nanny", "--nthreads", "1")
        client = stack.enter_context(Client(scheduler_file=str(file), set_as_default=False))
        client.wait_for_workers(4, timeout=DEADLINE)
        master = stack.enter_context(dlsc.Master(SCHEME, compute, DATA, client))
        assert master.run(1).value.tolist() == expected(1)

        victims = pids(master)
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


SCRIPT = """
import pathlib, time, dlsc

def stuck(dataset):
    pathlib.Path(f"started-{dataset}").touch()
    time.sleep(1000)

if __name__ == "__main__":
    with dlsc.Master(dlsc.design([1.0, 1.0], 2, 2), stuck, [1, 2]) as master:
        master.run()
"""


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_its_own_cluster_is_on_loopback_and_an_interrupt_ends_it(tmp_path, send):
    (tmp_path / "script.py").write_text(SCRIPT)
    process = psutil.Popen(
        [sys.executable, "script.py"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )
    try:
        until(lambda: len(list(tmp_path.glob("started-*"))) == 2)
        family = [process, *process.children(recursive=True)]
        sockets = [c for member in family for c in member.net_connections() if c.status == "LISTEN"]
        assert {c.laddr.ip for c in sockets} == {"127.0.0.1"}
        send(process.pid, signal.SIGINT)
        assert b"KeyboardInterrupt" in process.communicate(timeout=DEADLINE)[1]
        until(lambda: not any(p.is_running() and p.status() != "zombie" for p in family))
    finally:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)
