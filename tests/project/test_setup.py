"""The files that install, test and cite the project agree with each other and their schemas."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from packaging.version import Version

from tools import conda_pins
from tools.execute import NOTEBOOKS, ROOT
from tools.nbval_plugin import solutions

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
USERS_EXTRAS = sorted(set(EXTRAS) - {"dev", "external"})
USERS_REQUIREMENTS = [
    Requirement(line)
    for group in (PROJECT["dependencies"], *(EXTRAS[extra] for extra in USERS_EXTRAS))
    for line in group
]
USERS_PACKAGES = {requirement.name for requirement in USERS_REQUIREMENTS}
ENVIRONMENT = conda_pins.ENVIRONMENT.read_text(encoding="utf-8")


def test_environment_yml_has_what_a_reader_needs_within_its_ranges():
    environment = yaml.safe_load(ENVIRONMENT)
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    python, *packages, pip, installs = environment["dependencies"]
    version = re.fullmatch(r"python=(3\.\d+)", python)[1]  # Binder ignores a range
    assert version in SpecifierSet(PROJECT["requires-python"])
    assert (pip, installs) == ("pip", {"pip": [f"-e .[{','.join(USERS_EXTRAS)}]"]})
    versions = dict(package.split("=") for package in packages)
    versions = {conda_pins.ON_PYPI.get(name, name): versions[name] for name in versions}
    assert {"jupyter", "nbval", "pytest"} <= set(versions)
    for wanted in USERS_REQUIREMENTS:  # or pip would replace conda's package
        assert wanted.marker or versions[wanted.name] in wanted.specifier, wanted


def test_environment_yml_is_in_step_with_constraints_txt():
    lines = re.findall(r"- ([\w-]+)=(\S+)(?: # for (\S+))?\n", ENVIRONMENT)
    pins = conda_pins.pins(ENVIRONMENT)
    assert [name for name, _, _ in lines] == list(pins)
    for name, version, wanted in lines:
        assert (wanted or version) == pins[name], f"{name}: run make pins"
        assert Version(version) <= Version(pins[name]), name


def test_make_pins_changes_only_the_versions():
    versions = dict(re.findall(r"- ([\w-]+)=(\S+)", ENVIRONMENT))
    assert conda_pins.with_versions(ENVIRONMENT, versions) == ENVIRONMENT
    older = conda_pins.with_versions(ENVIRONMENT, versions | {"sympy": "1.0"})
    changed = set(older.splitlines()) - set(ENVIRONMENT.splitlines())
    assert changed == {f"  - sympy=1.0 # for {conda_pins.pins(ENVIRONMENT)['sympy']}"}


def test_the_notebooks_import_only_what_a_reader_installs():
    imported = set()
    for path in NOTEBOOKS:
        notebook = nbformat.read(path, 4)
        cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
        code = "\n".join(cells + solutions(notebook))
        imported |= set(re.findall(r"^ *(?:import|from) (\w+)", code, re.MULTILINE))
    installed = USERS_PACKAGES | {"ipython", "dask", "psutil"}  # these come with the others
    providers = packages_distributions()
    for module in imported - sys.stdlib_module_names - {"dlsc"}:
        assert installed & set(map(canonicalize_name, providers[module])), module


def test_every_dependency_is_pinned_within_its_range():
    pins = [Requirement(line) for line in (ROOT / "constraints.txt").read_text().splitlines()]
    systems = [("linux", "x86_64"), ("darwin", "x86_64"), ("darwin", "arm64"), ("win32", "AMD64")]
    for platform, machine in systems:
        system = {"sys_platform": platform, "platform_machine": machine}

        def applies(requirement, system=system):
            return not requirement.marker or requirement.marker.evaluate(system)

        pinned = {pin.name: str(pin.specifier)[2:] for pin in filter(applies, pins)}
        for group in PROJECT["dependencies"], *EXTRAS.values():
            for wanted in filter(applies, map(Requirement, group)):
                assert pinned[wanted.name] in wanted.specifier, (wanted, system)


@pytest.mark.parametrize(
    ("schema", "file"),
    [("github-workflows", ".github/workflows/test.yml"), ("citation-file-format", "CITATION.cff")],
)
def test_a_file_follows_its_schema(schema, file):
    command = [sys.executable, "-m", "check_jsonschema", f"--builtin-schema=vendor.{schema}", file]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_no_module_imports_a_private_name():
    """ruff finds private attributes, but lets the modules of one package share private names."""
    private = [
        f"{path.relative_to(ROOT)}: {alias.name}"
        for path in (ROOT / "dlsc").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
        if alias.name.startswith("_")
    ]
    assert private == []
