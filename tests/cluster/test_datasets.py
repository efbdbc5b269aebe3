"""How datasets reach the workers, and how much memory they take there."""

import gc
import os
import signal
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pytest
from distributed import Client

import dlsc

from .rig import DATA, DEADLINE, SCHEME, F, compute, expected, idle, orders, pids, until


def test_datasets_reach_their_holders_once_and_leave_with_the_master(client, tmp_path):
    class Path_:
        """A path that records each process in which it is unpickled."""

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


def test_an_exception_that_a_notebook_keeps_holds_no_datasets(client):
    with dlsc.Master(SCHEME, lambda dataset: dataset[9], DATA, client) as master:
        with pytest.raises(dlsc.NotDecodable) as kept:
            master.run()
        idle(master)
    gc.collect()
    until(lambda: not any(client.has_what().values()))
    assert isinstance(kept.value.__cause__, IndexError)


def test_dask_sees_true_sizes_and_loading_needs_room_for_one_dataset_more(client, tmp_path):
    size = 8 * 10**6
    datasets = [np.full(size // 8, float(k)) for k in (1, 2, 3)]
    scheme = dlsc.design([1.0, 1.0, 1.0], 3, 2)

    def sizes():
        return sorted(
            round(n / size, 2) for n in client.nbytes(summary=False).values() if n > 10**5
        )

    def half(dataset, orders=None):
        return compute(dataset[: len(dataset) // 2], 1, orders, tmp_path)

    client.run(lambda: __import__("dlsc").__name__)
    client.run(tracemalloc.start)
    try:
        master = dlsc.Master(scheme, half, datasets, client)
        peaks = [peak for _, peak in client.run(tracemalloc.get_traced_memory).values()]
    finally:
        client.run(tracemalloc.stop)
    with master, ThreadPoolExecutor() as pool:
        assert scheme.M * size < max(peaks) < (scheme.M + 1.5) * size
        until(lambda: sizes() == [1] * 6)
        running = pool.submit(master.run, orders(master, {2: "go", 3: "go"}))
        try:
            until(lambda: sizes() == [0.5] + [1] * 6)  # worker 1's answer
        finally:
            (tmp_path / "go").touch()
        assert np.allclose(running.result(DEADLINE).value, 6)


def test_changing_a_dataset_afterwards_does_not_change_a_second_sending(client):
    data, scheme = DATA.copy(), dlsc.design(F, 3, 3, field=SCHEME.field)
    with dlsc.Master(scheme, compute, data, client) as master:
        data[:] = 0
        old = master.addresses[1]
        link = master._crew.links[1]
        idle(master)
        first_sending = list(link.held.values())
        client.cancel(first_sending)
        assert master.run(1).value.tolist() == expected(1) and master.addresses[1] == old
        assert first_sending and set(first_sending).isdisjoint(link.held.values())


@pytest.mark.parametrize("kind", ["future", "delayed"])
def test_futures_and_delayed_are_made_once_and_never_pass_through_the_master(
    client, tmp_path, kind
):
    def note(name, line):
        with open(tmp_path / name, "a") as log:
            print(line, file=log)

    class Shard:
        def __init__(self, k):
            self.rows = DATA[k]
            note("made", k)

        def __setstate__(self, state):
            self.rows = state["rows"]
            note("seen", os.getpid())

    def make(k):
        return client.submit(Shard, k, pure=False) if kind == "future" else dask.delayed(Shard)(k)

    with dlsc.Master(SCHEME, lambda s, x: s.rows * x, map(make, range(4)), client) as master:
        assert master.run(3).value.tolist() == expected(3)
        idle(master)
        seen = set(map(int, (tmp_path / "seen").read_text().split()))
        assert seen and seen <= set(pids(master).values())
    assert sorted((tmp_path / "made").read_text().split()) == ["0", "1", "2", "3"]
    until(lambda: not any(client.has_what().values()))


def test_a_new_worker_copies_from_the_other_holders_when_the_original_is_gone(client, tmp_path):
    """Dask loses what was scattered, and would draw the random dataset anew."""
    first = next(iter(client.nthreads()))
    scattered = client.scatter([np.array([5.0])], [first], hash=False)[0]
    drawn = client.submit(
        lambda: np.random.default_rng().random(1), workers=[first], allow_other_workers=True
    )
    ordinary, total = np.array([7.0]), 12 + drawn.result()
    scheme = dlsc.design([1.0, 1.0, 1.0], 3, 1)
    with dlsc.Master(scheme, compute, [scattered, drawn, ordinary], client) as master:
        idle(master)
        until(lambda: client.who_has([scattered])[scattered.key])
        assert master.addresses[1] == first
        os.kill(pids(master)[1], signal.SIGKILL)
        until(lambda: first not in client.nthreads())
        result = master.run(1, orders(master, {2: "raise", 3: "raise"}), timeout=DEADLINE)
        assert result.workers == (1,) and np.allclose(result.value, total)


def test_a_dataset_that_cannot_be_made_is_named(client):
    datasets = [*DATA[:3], dask.delayed(np.load)("no-such-shard.npy")]
    with dlsc.Master(SCHEME, compute, datasets, client) as master:
        with pytest.raises(
            dlsc.NotDecodable, match=r"could not be loaded.*no-such-shard"
        ) as caught:
            master.run(1, timeout=DEADLINE)
        assert isinstance(caught.value.__cause__, FileNotFoundError)


def test_a_future_of_another_client_is_refused(client):
    with Client(client.scheduler.address, set_as_default=False) as other:
        datasets = [1, other.submit(abs, -2), 3, 4]
        with pytest.raises(ValueError, match="dataset 2 is a future of another client"):
            dlsc.Master(SCHEME, compute, datasets, client)
