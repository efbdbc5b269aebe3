"""Start-up code for each local worker, which lets the user's function start child processes."""

import multiprocessing
import pickle
from multiprocessing.reduction import ForkingPickler
from types import FunctionType
from typing import Any

import cloudpickle


def dask_setup(worker: object) -> None:
    """Allow this worker process to start child processes, and to send them the user's functions.

    Dask calls the function of this name whenever it starts or restarts a worker.
    """
    # A daemon process may not start others, so clear that flag. The master's process still regards
    # this worker as a daemon, and ends it at exit.
    multiprocessing.current_process().daemon = False
    ForkingPickler.reducer_override = _script_by_value  # type: ignore[method-assign]


def _script_by_value(pickler: object, value: object) -> Any:
    """Make `multiprocessing` pickle the functions and classes of the user's script with their code.

    By default it pickles only their names, which a worker's child process may be unable to look up.
    For any other value this returns `NotImplemented`, which means to pickle it as usual.
    """
    if isinstance(value, FunctionType | type) and value.__module__ == "__main__":
        return pickle.loads, (cloudpickle.dumps(value),)
    return NotImplemented
