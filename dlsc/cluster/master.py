"""`Master`, which sends the datasets to the workers once, and then has them compute repeatedly."""

from __future__ import annotations

import math
import numbers
import threading
import weakref
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self

from ..scheme import Scheme
from . import local, payload
from .crew import Crew
from .round import Result, Round

if TYPE_CHECKING:
    from distributed import Client


class Master:
    """Runs a scheme on Dask workers, without waiting for the slow ones.

    The master sends each dataset to its holders once. Each call of `run` is then one round: the
    workers compute and encode their messages, and the master decodes F times the messages.

    Args:
        scheme: The code to run, for example from `design` or `paper_scheme`.
        compute: `compute(dataset, *args)` gives a dataset's message. It must give the same message
            on every worker that holds the dataset, and change neither the dataset nor `args`.
            The function is pickled now, so pass what changes between rounds in `args`, not in a
            global.
        datasets: The datasets 1 to K, in order. Each is the data itself, a path or key from which
            `compute` loads the data, or a Dask future or delayed object. The data of a future or
            delayed object never passes through the master.
        client: A synchronous client of a cluster with at least N workers. The master leaves that
            cluster running. Without a client, the master starts N local processes, and ends them
            when it is closed or garbage-collected.

    Attributes:
        scheme: The scheme that was given.
        client: The Dask client, given or started. Other masters may share it.

    Raises:
        ImportError: If Dask is not installed.
        TypeError: If an argument has the wrong type, or `compute` or a dataset cannot be pickled.
        ValueError: If there are not K datasets, one is a future of another client, or the cluster
            has fewer than N workers.
        RuntimeError: If the local workers do not start. They import the main script, so a script
            must make its master under `if __name__ == "__main__":`.

    Example:
        >>> import dlsc
        >>> def compute(dataset, power):
        ...     return sum(x**power for x in dataset)
        >>> scheme = dlsc.design([[1, 1, 1], [1, 2, 3]], N=3, Nr=2, field="integer")
        >>> datasets = [[1, 2], [3, 4], [5, 6]]
        >>> with dlsc.Master(scheme, compute, datasets) as master:  # doctest: +SKIP
        ...     master.run(2).value.tolist()
        [91, 238]
    """

    scheme: Scheme
    client: Client

    def __init__(
        self,
        scheme: Scheme,
        compute: Callable[..., object],
        datasets: Iterable[object],
        client: Client | None = None,
    ) -> None:
        _check_dask()
        _check_arguments(scheme, compute, client)
        self.scheme = scheme
        self._in_round = threading.Lock()
        with ExitStack() as stack:  # if a step fails, this undoes those before it
            self.client = local.start(scheme.N, stack) if client is None else client
            payloads = payload.pack(scheme, compute, datasets, self.client)
            self._crew = Crew(self.client, payloads, is_local=client is None)
            stack.callback(self._crew.close)
            self._stack = stack.pop_all()
        # The garbage collector may run on Dask's event loop. Closing waits for that loop, and so
        # would deadlock there. It therefore gets a thread of its own.
        closing = threading.Thread(target=self._stack.close, daemon=False)
        finalizer = weakref.finalize(self, closing.start)
        finalizer.atexit = False  # at exit, Dask closes its clusters

    @property
    def addresses(self) -> dict[int, str | None]:
        """{worker: address of the Dask process that runs it}, for the workers that hold datasets.

        The address is None while the worker is known to have no such process.

        Example:
            >>> master.addresses[1]  # doctest: +SKIP
            'tcp://127.0.0.1:...'
        """
        return {n: link.address for n, link in self._crew.links.items()}

    def run(self, *args: object, timeout: float | None = None) -> Result:
        """Run one round, which computes F times the messages `compute(dataset, *args)`.

        The round ends as soon as enough workers have answered. A worker that is still computing
        finishes its current dataset and skips the rest. The master can run again after Ctrl-C, and
        after any error but `ConnectionError`.

        Args:
            *args: Further arguments of `compute`, such as the current weights of a model.
            timeout: The longest time to wait, in seconds. By default there is no limit.

        Returns:
            A `Result`, with the decoded `value`, the `workers` that it came from, the `failures`
            of others, the `seconds` taken, the number of `symbols` received, and the times at which
            the answers were ready (`arrivals`).

        Raises:
            NotDecodable: If too many workers fail. The error says why each one failed, and its
                `__cause__` is the first exception that `compute` raised.
            TimeoutError: If the timeout passes. It names the workers that have not answered.
            ValueError: If `timeout` is not a positive number, or `Scheme.decode` refuses the
                answers, as when two workers computed different messages from one dataset. Over the
                reals, differing messages can give an `AccuracyWarning` instead.
            TypeError: If the arguments cannot be pickled, or `compute` returns what NumPy cannot
                convert to numbers, such as a tensor that requires a gradient.
            RuntimeError: If the master is closed, or is running a round in another thread.
            ConnectionError: If the Dask scheduler is lost.

        Example:
            >>> master.run(2, timeout=30).value.tolist()  # doctest: +SKIP
            [91, 238]
        """
        seconds = _seconds_allowed(timeout)
        if self._crew.closed:
            raise RuntimeError("this Master is closed: make a new one")
        if not self._in_round.acquire(blocking=False):
            raise RuntimeError("a round is running already: a Master runs one at a time")
        try:
            arguments = payload.pickled(args, "the arguments")
            return Round(self.scheme, self._crew, arguments, seconds).play()
        finally:
            self._in_round.release()

    def close(self) -> None:
        """Free the datasets on the workers, and end the cluster if the master started it.

        The end of a `with` block does the same. Closing twice does no harm.

        Example:
            >>> master.close()  # doctest: +SKIP
        """
        self._stack.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _check_dask() -> None:
    if find_spec("distributed") is None:
        raise ImportError(
            'Master needs Dask: install the extra "cluster", with pip install ".[cluster]" '
            "in a checkout of dlsc, or run pip install distributed"
        )


def _check_arguments(scheme: object, compute: object, client: object) -> None:
    from distributed import Client

    if not isinstance(scheme, Scheme):
        raise TypeError(f"scheme must be a Scheme, as dlsc.design returns, not {scheme!r}")
    if not callable(compute):
        raise TypeError(f"compute must be a function of a dataset, not {compute!r}")
    if client is None:
        return
    if not isinstance(client, Client) or client.asynchronous:
        raise TypeError(f"client must be a synchronous distributed.Client, not {client!r}")
    count = len(client.nthreads())
    if count < scheme.N:
        raise ValueError(
            f"the scheme needs N = {scheme.N} distinct Dask workers, and the cluster has "
            f"{count}: start more, and wait with client.wait_for_workers({scheme.N}). "
            f"An adaptive cluster needs minimum=N, here adapt(minimum={scheme.N})"
        )


def _seconds_allowed(timeout: object) -> float:
    if timeout is None:
        return math.inf
    if not isinstance(timeout, numbers.Real) or not float(timeout) > 0:  # also refuses NaN
        raise ValueError(f"timeout must be a positive number of seconds, not {timeout!r}")
    return float(timeout)
