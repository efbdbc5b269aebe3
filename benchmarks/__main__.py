"""`python -m benchmarks [NAME …]` runs benchmarks, and exits with 1 if a target is missed."""

import importlib
import platform
import sys

# "scale" runs first, because it measures the peak memory of child processes, which inherit their
# parent's peak. "notebooks", the last, runs only when it is named.
BENCHMARKS = ["scale", "speed", "design", "small", "cluster", "notebooks"]

if __name__ == "__main__":
    chosen = sys.argv[1:] or BENCHMARKS[:-1]
    if unknown := set(chosen) - set(BENCHMARKS):
        sys.exit(f"no benchmark {unknown.pop()}: choose from {', '.join(BENCHMARKS)}")
    print(f"Python {platform.python_version()}, {platform.system()} on {platform.machine()}")
    missed = 0
    for name in sorted(chosen, key=BENCHMARKS.index):
        print(f"\n{name}")
        for row in importlib.import_module(f"benchmarks.{name}").rows():
            verdict = f"{row.target}: {'ok' if row.met else 'MISSED'}" if row.target else ""
            print(f"  {row.what:58} {row.measured:42} {verdict}", flush=True)
            missed += not row.met
    sys.exit(bool(missed))
