"""Saving and loading: the file around `saved_format`, with its checksum and its errors."""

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
# What a file of the wrong structure can raise while it is taken apart.
MALFORMED = ValueError, TypeError, LookupError, ArithmeticError, RecursionError


def write(
    code: Code, construction: str, report: Report | None, path: str | os.PathLike[str]
) -> None:
    """Save a code, unless it fails verification.

    `report` is the code's most thorough verification so far. If it is None, we verify the code now.
    """
    _verified(code, report, "only a scheme that verifies can be saved")
    content: dict[str, Any] = {"format": FORMAT, "version": VERSION, "construction": construction}
    content |= saved_format.written(code)
    content["sha256"] = _checksum(content)
    lines = [f'"{key}": {json.dumps(value)}' for key, value in content.items()]
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    limits.check("the size of the file", len(data), limits.FILE_BYTES, "cap max_split")
    loaded = saved_format.read(json.loads(data))  # never write what is past the limits of reading
    _warn_of_lost_order(code)
    _warn_of_lost_sizes(code.demand, loaded.demand)
    _replace(path, data)


def _warn_of_lost_order(code: Code) -> None:
    """A file keeps no trace of an order that differs from the sorted one, so it cannot warn."""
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
    """A file has the residues of F, so it forgets that an entry was large, or was a fraction."""
    if saved.sense == "implied" and np.any(loaded.weights != saved.weights):
        warn(
            "F has fractions or entries of 2^30 or more, which are saved as residues modulo "
            "2^31 - 1, so a loaded scheme may not warn that its result is a residue: pass "
            'field="integer" for plain integers, or field=2**31 - 1 if you mean residues'
        )


def _replace(path: str | os.PathLike[str], data: bytes) -> None:
    """By way of a new file, so that a failure spares the old one."""
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        if target.exists():
            target.open("r+b").close()  # renaming would ask only for the folder's permission
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:  # name the user's path, not the draft's
        reason = error.strerror or str(error)
        raise type(error)(error.errno, reason, os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def read(path: str | os.PathLike[str]) -> tuple[Code, str, Report]:
    """The code, the name of its construction, and the report of verifying it."""
    size = Path(path).stat().st_size
    limits.check(f"the size of {path}", size, limits.FILE_BYTES, "split less")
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
    """The file's object, if it is of our format and holds the values that were saved."""
    text = data.decode(json.detect_encoding(data))
    # The line "sha256" is the last, so deleting it leaves a comma over, which JSON forbids.
    text = re.sub(r",\s*}\s*$", "}", text)
    content = json.loads(text)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(f'it does not say "format": "{FORMAT}"')
    if not _fits_checksum(content):
        content = _with_our_types(text)
    if integer(content["version"], "the version") > VERSION:
        raise ValueError(f"its version is {content['version']}, not {VERSION}; upgrade dlsc")
    if not _fits_checksum(content):
        raise ValueError('it was edited; if on purpose, delete its line "sha256"')
    return content


def _with_our_types(text: str) -> dict[str, Any]:
    """To other programs 1 and 1.0 are one number. We write floats in real matrices, else none."""

    def as_integer(digits: str) -> float:
        number = float(digits)
        return int(number) if number.is_integer() else number

    content = json.loads(text, parse_float=as_integer)
    if isinstance(content["field"], dict) and content["field"].get("kind") == "real":
        as_floats = json.loads(text, parse_int=float)
        content |= {key: as_floats[key] for key in ("F", "blocks")}
    return content


def _fits_checksum(content: dict[str, Any]) -> bool:
    return "sha256" not in content or content["sha256"] == _checksum(content)


def _checksum(content: dict[str, Any]) -> str:
    others = {key: value for key, value in content.items() if key != "sha256"}
    text = json.dumps(others, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _verified(code: Code, report: Report | None, way_out: str) -> Report:
    if report is None:
        report = verify(code, stop_early=True)
    if not report.ok:
        failing = report.failures[0] if report.failures else ()
        raise NotDecodable(f"{way_out}. {report}", failing)
    return report
