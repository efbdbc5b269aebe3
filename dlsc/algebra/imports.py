"""Imports galois or numba on first use, since each takes a second or two to import."""

import importlib
import signal
import threading
from typing import Any


def imported(name: str) -> Any:
    """Import the module of this name and return it, postponing any Ctrl-C until it is loaded.

    An interrupted import would leave numba unusable until Python is restarted.
    """
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        return importlib.import_module(name)  # Ctrl-C cannot interrupt this import
    presses = []
    signal.signal(signal.SIGINT, lambda *press: presses.append(press))
    try:
        return importlib.import_module(name)
    finally:
        signal.signal(signal.SIGINT, handler)
        if presses:
            handler(*presses[0])
