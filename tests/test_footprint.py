"""What the package loads, compiles and allocates, mostly as seen in a fresh process."""

import subprocess
import sys

import numpy as np
import pytest

import dlsc


def python(script):
    done = subprocess.run(
        [sys.executable, "-c", f"if True:\n{script}"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_import_is_light_and_small_products_compile_nothing():
    output = python("""
        import sys, dlsc
        print(*{"matplotlib", "dask", "distributed", "IPython", "numba"} & set(sys.modules))
        import galois
        from numba.core import event
        with event.install_recorder("numba:compile") as compilations:
            scheme = dlsc.design([[1, 1, 1], [2, 1, 1]], 3, 2)
            print(scheme.decode(scheme.encode_all([1, 2, 3])).tolist(), compilations.buffer)""")
    assert output == "\n[6, 7] []\n"


def test_without_dask():
    output = python("""
        import sys
        sys.modules.update(dask=None, distributed=None, cloudpickle=None)
        import dlsc
        scheme = dlsc.design([1.0, 1.0], 2, 1)
        try:
            dlsc.Master(scheme, abs, [1, 2])
        except ImportError as error:
            print(scheme.cost, error)""")
    assert output.startswith("1 Master needs Dask") and ".[cluster]" in output


def test_a_field_that_galois_computes_in_python_has_lower_limits():
    with pytest.raises(ValueError, match="past the limit of"):
        dlsc.paper_scheme(np.ones((100, 200), int), 4, 2, 2**64)


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as Linux does")
def test_sizes_past_the_limits_are_refused_under_a_memory_cap():
    output = python("""
        import resource, numpy as np, psutil, dlsc
        def F(Kc, K):
            return np.random.default_rng(0).integers(10**9, size=(Kc, K))
        scheme = dlsc.design([1, 1], 2, 1)
        cap = psutil.Process().memory_info().vms + 200 * 2**20
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        for call in [
            lambda: dlsc.paper_scheme(F(35, 40), 20, 10),
            lambda: dlsc.paper_scheme(F(900, 1000), 1000, 500),
            lambda: dlsc.paper_scheme(F(20, 40000), 2000, 5),
            lambda: dlsc.paper_scheme(F(20, 20000), 400, 200),
            lambda: dlsc.paper_scheme(F(1, 2000), 2000, 1000),
            lambda: dlsc.design(F(599, 600), 600, 500),
            lambda: dlsc.design([1, 1], 10**9, 5),
            lambda: dlsc.design(np.broadcast_to(1, (10**6, 10**6)), 4, 2),
            lambda: dlsc.design([[0] * 10**5] * 10**5, 4, 2),
            lambda: dlsc.design([1, 1], 2, 1, field=2**4423 - 1),
            lambda: dlsc.baselines.gradient_coding(F(900, 1000), 1000, 500),
            lambda: dlsc.Scheme([1], 1, {1: [1]}, {1: [1]}, split=10**6),
            lambda: scheme.encode_all(np.broadcast_to(1, (2, 10**12))),
        ]:
            try:
                call()
            except ValueError as error:
                print(error)""")
    lines = output.splitlines()
    assert len(lines) == 13 and all("past the limit of" in line for line in lines)
    assert lines[0].startswith("the split is 1,855,967,520") and "dlsc.design" in lines[0]
