"""Bring environment.yml into step with constraints.txt: `python -m tools.conda_pins CONDA`.

CONDA is micromamba, mamba or conda. Its solver finds the newest versions on conda-forge that are
compatible with each other and no newer than those in constraints.txt.
"""

import json
import re
import subprocess
import sys
from collections.abc import Mapping

from packaging.requirements import Requirement

from .execute import ROOT

ENVIRONMENT = ROOT / "environment.yml"
PYTHON = re.compile(r"^  - python=(3\.\d+)", re.MULTILINE)
PACKAGE = re.compile(r"^  - (?!python=|pip\b|conda-forge|nodefaults)([\w-]+).*", re.MULTILINE)
ON_PYPI = {"matplotlib-base": "matplotlib", "python-xxhash": "xxhash"}


def pins(environment: str) -> dict[str, str | None]:
    """For each package of the environment, its version in constraints.txt on Binder's system."""
    (python,) = PYTHON.findall(environment)
    binder = {"python_version": python, "python_full_version": f"{python}.0", "os_name": "posix"}
    binder |= {"sys_platform": "linux", "platform_machine": "x86_64"}
    versions = {}
    for pin in map(Requirement, (ROOT / "constraints.txt").read_text().splitlines()):
        if not pin.marker or pin.marker.evaluate(binder):
            versions[pin.name] = str(pin.specifier).removeprefix("==")
    return {name: versions.get(ON_PYPI.get(name, name)) for name in PACKAGE.findall(environment)}


def solve(conda: str, environment: str) -> dict[str, str]:
    (python,) = PYTHON.findall(environment)
    wanted = [f"{name}<={pin}" if pin else name for name, pin in pins(environment).items()]
    command = [conda, "create", "--dry-run", "--json", "--yes", "--name=dlsc-pins"]
    command += ["--override-channels", "--channel=conda-forge", f"python={python}", *wanted]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{conda} found no environment within the pins:\n{done.stdout}{done.stderr}")
    return {found["name"]: found["version"] for found in json.loads(done.stdout)["actions"]["LINK"]}


def with_versions(environment: str, versions: Mapping[str, str]) -> str:
    wanted = pins(environment)

    def line(package: re.Match[str]) -> str:
        name = package[1]
        note = "" if wanted[name] in (None, versions[name]) else f" # for {wanted[name]}"
        return f"  - {name}={versions[name]}{note}"

    return PACKAGE.sub(line, environment)


def main(conda: str) -> None:
    environment = ENVIRONMENT.read_text(encoding="utf-8")
    ENVIRONMENT.write_text(with_versions(environment, solve(conda, environment)), encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
