"""The cluster that a master starts for itself: how it begins and how it ends."""

import os
import re
import signal
import subprocess
import sys

import psutil
import pytest

from .rig import DEADLINE, alive, until


@pytest.fixture
def script(tmp_path):
    """Runs a script in a process group of its own, as a terminal or Jupyter would."""
    started = []

    def start(text):
        (tmp_path / "script.py").write_text(text)
        process = psutil.Popen(
            [sys.executable, "script.py"],
            cwd=tmp_path,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        started.append(process)
        return process

    yield start
    for process in started:
        if process.poll() is None:
            os.killpg(process.pid, signal.SIGKILL)


STUCK = """
import pathlib, time, dlsc

def stuck(dataset):
    pathlib.Path(f"started-{dataset}").touch()
    while not pathlib.Path("go").exists():
        time.sleep(0.01)
    return dataset

if __name__ == "__main__":
    scheme = dlsc.design([1.0, 1.0], 2, 2)
"""


@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_the_cluster_is_on_loopback_and_an_uncaught_interrupt_ends_it(script, tmp_path, send):
    process = script(f"""{STUCK}
    with dlsc.Master(scheme, stuck, [1, 2]) as master:
        master.run()""")
    until(lambda: len(list(tmp_path.glob("started-*"))) == 2)
    family = [process, *process.children(recursive=True)]
    sockets = [c for member in family for c in member.net_connections() if c.status == "LISTEN"]
    assert {c.laddr.ip for c in sockets} == {"127.0.0.1"}
    send(process.pid, signal.SIGINT)
    assert "KeyboardInterrupt" in process.communicate(timeout=DEADLINE)[1]
    until(lambda: not alive(family))


def test_an_interrupt_to_the_group_ends_only_the_round_and_exit_ends_the_rest(script, tmp_path):
    process = script(f"""{STUCK}
    master = dlsc.Master(scheme, stuck, [1, 2])
    before = master.addresses
    try:
        master.run()
    except KeyboardInterrupt:
        pathlib.Path("go").touch()
        print(master.run().value.round(9), master.addresses == before)""")
    until(lambda: len(list(tmp_path.glob("started-*"))) == 2)
    family = process.children(recursive=True)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate(timeout=DEADLINE) == ("[3.] True\n", "")
    until(lambda: not alive(family))


def test_a_master_that_nothing_refers_to_ends_its_workers_in_silence(script):
    """The second master is in a reference cycle, and is collected on Dask's own event loop."""
    process = script("""
import gc, os, time, psutil, dlsc

def worker(master):
    return psutil.Process(*master.client.run(os.getpid).values())

if __name__ == "__main__":
    scheme = dlsc.design([1.0], 1, 1)
    master = dlsc.Master(scheme, abs, [-1])
    master.run()
    first = worker(master)
    master = dlsc.Master(scheme, abs, [-2])
    second = worker(master)
    while first.is_running():
        master.run()
    print(master.run().value)
    gc.disable()
    loop, master.cycle = master.client.loop, master
    del master
    loop.add_callback(gc.collect)
    while second.is_running():
        time.sleep(0.01)""")
    assert process.communicate(timeout=DEADLINE) == ("[2.]\n", "") and process.returncode == 0


def test_a_script_without_the_guard_is_told_so(script):
    process = script("import dlsc; dlsc.Master(dlsc.design([1.0, 1.0], 2, 2), abs, [1, 2])")
    last_line = process.communicate(timeout=DEADLINE)[1].splitlines()[-1]
    assert process.returncode == 1 and 'under `if __name__ == "__main__":`' in last_line


FULL_SHM = """
    import _multiprocessing, multiprocessing.synchronize
    def full(*args):
        raise OSError(errno.ENOSPC, "No space left on device")
    _multiprocessing.SemLock = full"""
FEW_HANDLES = "resource.setrlimit(resource.RLIMIT_NOFILE, ({0}, {0}))"
NO_FOLDER = """dask.config.set({"temporary-directory": "script.py/below-a-file"})"""
BAD_SETTING = """dask.config.set({"distributed.worker.memory.monitor-interval": "3 fortnights"})"""


@pytest.mark.parametrize(
    ("hindrance", "cause"),
    [
        (FULL_SHM, "No space left on device.*/dev/shm"),
        (FEW_HANDLES.format(18), "Too many open files.*ulimit -n"),  # Dask itself would hang
        (FEW_HANDLES.format(30), "Too many open files.*ulimit -n"),
        (NO_FOLDER, "Not a directory: .*below-a-file.*DASK_TEMPORARY_DIRECTORY"),
        (BAD_SETTING, "fortnights"),
    ],
    ids=["shm", "18 handles", "30 handles", "folder", "setting"],
)
def test_workers_that_cannot_start_name_the_real_cause(script, hindrance, cause):
    process = script(f"""
import errno, resource, dask, distributed, dlsc

if __name__ == "__main__":
    scheme = dlsc.design([1.0, 1.0], 2, 2)
    {hindrance}
    try:
        dlsc.Master(scheme, abs, [1, 2])
    except RuntimeError as error:
        print(error)""")
    told = process.communicate(timeout=DEADLINE)[0]
    assert re.search(cause, told) and "__main__" not in told


def test_compute_may_start_processes_also_after_a_restart(script):
    process = script("""
import multiprocessing, os, signal, time, dlsc
from concurrent.futures import ProcessPoolExecutor

def square(x):
    return x * x

def compute(dataset, Pool):
    with Pool(1) as pool:
        return sum(pool.map(square, dataset))

if __name__ == "__main__":
    scheme = dlsc.design([1], 1, 1, field="integer")
    with dlsc.Master(scheme, compute, [[3, 4]]) as master:
        print(master.run(multiprocessing.get_context().Pool).value)
        [(address, pid)] = master.client.run(os.getpid).items()
        os.kill(pid, signal.SIGKILL)
        while master.addresses[1] in (address, None):
            master._crew.look()
            time.sleep(0.01)
        print(master.run(ProcessPoolExecutor).value)""")
    assert process.communicate(timeout=DEADLINE)[0] == "[25]\n[25]\n"


def test_the_scripts_globals_are_a_snapshot_and_a_module_is_not(script, tmp_path):
    (tmp_path / "model.py").write_text("WEIGHT = 1")
    process = script("""
import os, pathlib, signal, time, dlsc, model

RATE = 1

def compute(dataset):
    return [RATE, model.WEIGHT]

if __name__ == "__main__":
    with dlsc.Master(dlsc.design([1], 1, 1, field="integer"), compute, [0]) as master:
        RATE = 2
        pathlib.Path("model.py").write_text("WEIGHT = 20")
        print(master.run().value)
        [(address, pid)] = master.client.run(os.getpid).items()
        os.kill(pid, signal.SIGKILL)
        while master.addresses[1] in (address, None):
            master._crew.look()
            time.sleep(0.01)
        print(master.run().value)""")
    assert process.communicate(timeout=DEADLINE)[0] == "[[1 1]]\n[[ 1 20]]\n"
