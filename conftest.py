"""Settings for every test, the notebooks' kernels included."""

import os

os.environ["TQDM_DISABLE"] = "1"  # progress bars must not appear in stored outputs
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests themselves run in parallel

pytest_plugins = ["tools.nbval_plugin"]
