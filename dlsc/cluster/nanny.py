"""The supervisor, run in the master's process, that starts and restarts a local worker."""

import os

import distributed
from distributed.core import Status


class Nanny(distributed.Nanny):
    """Dask's supervisor of a worker process, changed to leave `os.environ` as it found it.

    Dask passes settings to a new worker by writing them into the master's `os.environ`. This class
    restores the old values once the worker has started.
    """

    async def instantiate(self) -> Status:
        before = {}
        for name, value in self.pre_spawn_env.items():
            # If the value is there already, the user set it, or another nanny that will undo it.
            if os.environ.get(name) != value:
                before[name] = os.environ.get(name)
        try:
            return await super().instantiate()
        finally:
            for name, old in before.items():
                if old is None:
                    os.environ.pop(name, None)
                else:
                    os.environ[name] = old
