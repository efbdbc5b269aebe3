"""Write a scheme to a JSON file and read it back, with a checksum and a test that it decodes."""

import hashlib
import json
import os
import re
import reprlib
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from ... import limits
from ...inputs.axis_labels import is_sorted
from ...inputs.demand import Demand
from ...inputs.parameters import integer
from ...notation import braces
from ...paper.code import NotDecodable
from ..code import Code
from ..errors import warn
from ..verification import Report, verify
from . import saved_format

FORMAT, VERSION = "dlsc scheme", 1
# The exceptions that parsing a malformed file can raise.
MALFORMED = ValueError, TypeError, LookupError, ArithmeticError, RecursionError


def write(
    code: Code, construction: str, report: Report | None, path: str | os.PathLike[str]
) -> None:
    """Save a code to a JSON file, unless some set of Nr workers is found unable to decode.

    `report` is the result of the most thorough test of such sets so far. If it is None, we test the
    code now. `construction` is the name of the method that built the code.
    """
    _verified(code, report, "only a scheme that verifies can be saved")
    content: dict[str, Any] = {"format": FORMAT, "version": VERSION, "construction": construction}
    content |= saved_format.written(code)
    content["sha256"] = _checksum(content)
    lines = [f'"{key}": {json.dumps(value)}' for key, value in content.items()]
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    limits.check("the size of the file", len(data), limits.FILE_BYTES, saved_format.SMALLER)
    loaded = saved_format.read(json.loads(data))  # raises if the file could not be loaded again
    _warn_of_lost_order(code)
    _warn_of_lost_sizes(code.demand, loaded.demand)
    _replace(path, data)


def _warn_of_lost_order(code: Code) -> None:
    """Warn, when saving, if the user's order of the datasets is not the sorted one.

    The file stores neither that order nor the labels of F's columns. So the loaded scheme takes
    messages in sorted order, and cannot itself warn about it.
    """
    if code.assignment.unsorted:
        warn(
            f"your assignment lists the datasets of workers {braces(code.assignment.unsorted)} "
            "unsorted, but a loaded scheme takes messages in sorted order, without a warning: pass "
            "it {dataset: message}, or sort the assignment"
        )
    if not is_sorted(code.demand.names):
        warn(
            "the labels of F's columns are not saved, so a loaded scheme cannot check the order of "
            f"the messages: keep them in the order {reprlib.repr(list(code.demand.names))}"
        )


def _warn_of_lost_sizes(saved: Demand, loaded: Demand) -> None:
    """Warn, when saving, if F has fractions or large entries and no field was chosen.

    The file stores F modulo the default prime 2^31 - 1, which hides such entries. The loaded scheme
    may then fail to warn that a result is a residue, and not an ordinary integer. `saved` is the
    demand before saving, and `loaded` is the same demand as it is read back.
    """
    if saved.sense == "implied" and np.any(loaded.weights != saved.weights):
        warn(
            "F has fractions or entries of 2^30 or more, which are saved as residues modulo "
            "2^31 - 1, so a loaded scheme may not warn that its result is a residue: pass "
            'field="integer" for plain integers, or field=2**31 - 1 if you mean residues'
        )


def _replace(path: str | os.PathLike[str], data: bytes) -> None:
    """Write `data` to the file at `path`, so that a failure leaves an existing file intact.

    The data go to a temporary file, which is then renamed. An existing file keeps its permissions,
    and a read-only one raises `PermissionError`.
    """
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if target.exists():
            target.open("r+b").close()  # fails if it is read-only; renaming would not
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:  # name the user's path, not that of the temporary file
        reason = error.strerror or str(error)
        raise type(error)(error.errno, reason, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def read(path: str | os.PathLike[str]) -> tuple[Code, str, Report]:
    """Load a saved scheme: its code, its construction's name, and a new report that it decodes.

    Raises `ValueError` if the file is malformed, edited or too large, or if its code does not
    decode.
    """
    size = Path(path).stat().st_size
    limits.check(f"the size of {path}", size, limits.FILE_BYTES, saved_format.SMALLER)
    try:
        content = _content(Path(path).read_bytes())
        code = saved_format.read(content)
        construction = str(content["construction"])
    except MALFORMED as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"cannot load {path}: {fault}. Restore it, or save it again") from None
    report = _verified(code, None, f"cannot load {path}; restore it, or save it again")
    return code, construction, report


def _content(data: bytes) -> dict[str, Any]:
    """Parse the bytes of a saved scheme into a JSON object.

    Raises `ValueError` if the format is not ours, the version is too new, or the checksum is wrong.
    """
    text = data.decode(json.detect_encoding(data))
    # A user who deletes the last line, "sha256", leaves a trailing comma, which JSON forbids.
    text = re.sub(r",\s*}\s*$", "}", text)
    content = json.loads(text)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(f'it does not say "format": "{FORMAT}"')
    if not _fits_checksum(content):
        content = _with_our_types(text)
    if integer(content["version"], "the version") > VERSION:
        raise ValueError(f"its version is {content['version']}, not {VERSION}; upgrade dlsc")
    if not _fits_checksum(content):
        raise ValueError('it was edited; if that was on purpose, delete its line "sha256"')
    return content


def _with_our_types(text: str) -> dict[str, Any]:
    """Parse a saved scheme's JSON text, giving each number the type that dlsc writes.

    Another program may have rewritten 1 as 1.0 or the reverse, which would change the checksum. So
    the entries of a real scheme's matrices become floats, and all other whole numbers ints.
    """

    def as_integer(digits: str) -> float:
        number = float(digits)
        return int(number) if number.is_integer() else number

    content = json.loads(text, parse_float=as_integer)
    if isinstance(content["field"], dict) and content["field"].get("kind") == "real":
        as_floats = json.loads(text, parse_int=float)
        content |= {key: as_floats[key] for key in ("F", "blocks")}
    return content


def _fits_checksum(content: dict[str, Any]) -> bool:
    """Return whether a saved scheme's "sha256" matches its other values, or is absent."""
    return "sha256" not in content or content["sha256"] == _checksum(content)


def _checksum(content: dict[str, Any]) -> str:
    """Return the SHA-256 digest of a saved scheme's values, apart from its key "sha256"."""
    others = {key: value for key, value in content.items() if key != "sha256"}
    text = json.dumps(others, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _verified(code: Code, report: Report | None, way_out: str) -> Report:
    """Return a report that the code decodes, or raise `NotDecodable` if it does not.

    If `report` is None, sets of Nr workers are tested now. `way_out` starts the error message.
    """
    if report is None:
        report = verify(code, stop_early=True)
    if not report.ok:
        failing = report.failures[0] if report.failures else ()
        raise NotDecodable(f"{way_out}. {report}", failing)
    return report
