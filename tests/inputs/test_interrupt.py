"""After a Ctrl-C during the first import of galois, the next call still works."""

import subprocess
import sys

import pytest

SCRIPT = """
import signal, sys, dlsc

def press(event, args):
    if event == "import" and args[0] == "numba.core.typing":
        signal.raise_signal(signal.SIGINT)

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(press)
for attempt in 1, 2:
    try:
        print(dlsc.design([1, 2], 1, 1, field={field}).F.tolist())
    except KeyboardInterrupt:
        print("interrupted")
print(signal.getsignal(signal.SIGINT) is signal.default_int_handler)
"""


@pytest.mark.parametrize("field", [256, 7])
def test_the_next_call_works(field):
    command = [sys.executable, "-c", SCRIPT.format(field=field)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout.splitlines() == ["interrupted", "[[1, 2]]", "True"], done.stderr
