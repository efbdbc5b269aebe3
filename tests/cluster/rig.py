"""The problem that most of these tests run, and ways to delay a worker or make it fail."""

import os
import sys
import time

import cloudpickle
import numpy as np
from distributed import get_worker
from oracle import generic, product

import dlsc
from dlsc.cluster import remote

cloudpickle.register_pickle_by_value(sys.modules[__name__])

DEADLINE = 90
F, DATA = generic(2, 4), generic(4, 5, q=1000)
SCHEME = dlsc.design(F, 4, 3, field=2**31 - 1)


def until(condition):
    end = time.monotonic() + DEADLINE
    while not condition():
        assert time.monotonic() < end, "the signal never came"
        time.sleep(0.01)


def compute(dataset, x, orders=None, folder=None):
    """Return dataset · x, after following the `orders` for this worker's Dask address.

    The order "raise" raises. Any other logs the call in `folder`, and waits for a file of that
    name.
    """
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


def busy(master):
    """Return the workers that are loading or computing."""
    return {n for n, link in master._crew.links.items() if link.jobs}


def idle(master):
    until(lambda: not busy(master))


def last_stop(client, address):
    """Return the ID of the last job that this Dask worker was told to stop, in a list."""
    return client.run(lambda: list(remote.STOPPED)[-1:], workers=[address])[address]


def alive(processes):
    return [p for p in processes if p.is_running() and p.status() != "zombie"]
