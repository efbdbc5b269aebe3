"""A code as a JSON file. The reference describes the format; version 1 must load for ever."""

import hashlib
import json
import os
import uuid
from pathlib import Path
from typing import Any

import numpy as np

from .. import limits
from ..algebra import Array, Field
from ..algebra.field import widened
from ..inputs.demand import matrix, read_demand, signed
from ..inputs.fields import field_of, galois_class
from ..inputs.parameters import check_size, integer, workers_and_quorum
from .assignment import read_assignment
from .block import Block
from .code import Code
from .errors import NotDecodable
from .verification import Report, verify

FORMAT, VERSION = "dlsc scheme", 1


def write(code: Code, construction: str, path: str | os.PathLike[str]) -> None:
    _verified(code, "only a scheme that verifies can be saved")
    field, blocks = code.field, []
    for s in code.systems:
        own = code.assignment.held.repeat(s.pieces, axis=1)
        sends = [_written(field, s.sent[s.owner == n][:, own[n]]) for n in range(code.N)]
        packet = None if s.packet is None else _written(field, s.packet)
        blocks.append({"demand": _written(field, s.demand), "packet": packet, "sends": sends})
    description = {"kind": code.demand.sense, "order": str(field.order), "polynomial": None}
    if field.exact and not field.prime:
        description["polynomial"] = str(int(field.public.irreducible_poly))
    content = {
        "format": FORMAT,
        "version": VERSION,
        "construction": construction,
        "field": description,
        "Nr": code.Nr,
        "split": code.split,
        "F": _written(field, code.F),
        "assignment": list(code.assignment.values()),
        "blocks": blocks,
    }
    lines = (f'"{key}": {json.dumps(x)}' for key, x in (*content.items(), _checksum(content)))
    data = ("{\n" + ",\n".join(lines) + "\n}\n").encode()
    limits.check("the size of the file", len(data), limits.FILE_BYTES, "cap max_split")
    _code(json.loads(data))  # never write what would be past the limits of `read`
    _replace(path, data)


def _replace(path: str | os.PathLike[str], data: bytes) -> None:
    """By way of a new file, so that a failure spares the old one."""
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        raise type(error)(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def read(path: str | os.PathLike[str]) -> tuple[Code, str, Report]:
    limits.check(f"the size of {path}", Path(path).stat().st_size, limits.FILE_BYTES, "split less")
    try:
        content = json.loads(Path(path).read_bytes())
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise ValueError(f'it does not say "format": "{FORMAT}"')
        if integer(content["version"], "the version") > VERSION:
            raise ValueError(f"its version is {content['version']}, not {VERSION}; upgrade dlsc")
        if "sha256" in content and ("sha256", content.pop("sha256")) != _checksum(content):
            raise ValueError('it was edited; if on purpose, delete its line "sha256"')
        code, construction = _code(content), str(content["construction"])
    except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
        fault = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"cannot load {path}: {fault}. Restore it, or save it again") from None
    return code, construction, _verified(code, f"cannot load {path}; restore it, or save it again")


def _code(content: dict[str, Any]) -> Code:
    kind, order, polynomial = (content["field"][key] for key in ("kind", "order", "polynomial"))
    named: Any = "real" if kind == "real" else int(str(order))
    if polynomial is not None:
        named = galois_class(int(str(order)), int(str(polynomial)))
    field = field_of(named)
    F = _read(field, content["F"], "F")
    if kind in ("implied", "integer"):
        F, named = signed(field, F), None if kind == "implied" else kind
    demand = read_demand(F, named)
    if (demand.sense, demand.field.name) != (kind, field.name):
        raise ValueError(f"{content['field']} is no field")
    N, Nr = workers_and_quorum(len(content["assignment"]), content["Nr"])
    K, split = F.shape[1], integer(content["split"], "split")
    check_size(K, N)
    limits.check("the split", split, limits.SPLIT, "split less")
    assignment = read_assignment(dict(enumerate(content["assignment"], 1)), K, N)
    if assignment.unsorted or not content["blocks"]:
        raise ValueError("it needs a block at least, and each worker's datasets in ascending order")
    blocks, total = [], 0
    for block in content["blocks"]:
        pieces = split if block["packet"] is None else 1
        if len(block["sends"]) != N:
            raise ValueError(f"a block has sends for {len(block['sends'])} workers, not N = {N}")
        total += max(sum(map(len, block["sends"])), len(block["demand"]) * pieces) * K * pieces
        limits.check("the size of the blocks", total, 2 * limits.COEFFICIENTS, "split less")
        own = assignment.held.repeat(pieces, axis=1)
        pairs = zip(block["sends"], own, strict=True)
        sends = [widened(_read(field, A, "sends", Z.sum()), Z) for A, Z in pairs]
        packet = block["packet"]
        packet = None if packet is None else _read(field, [packet], "packet", split)[0]
        blocks.append(Block(_read(field, block["demand"] or [[]], "demand", K), sends, packet))
    return Code(demand, assignment, Nr, blocks)


def _written(field: Field, A: Array) -> Any:
    """Nested lists: integers as strings if a double cannot hold them, complex numbers as pairs."""
    if A.dtype.kind == "c":
        return np.stack([A.real, A.imag], axis=-1).tolist()
    return (A.astype(str) if field.order > 2**53 else A).tolist()


def _read(field: Field, rows: Any, name: str, columns: int | None = None) -> Array:
    def number(x: Any) -> Any:
        if not field.exact:
            return complex(*x) if isinstance(x, list) else x
        return int(x) if isinstance(x, str) else x

    if rows == [] and columns is not None:
        return field.zeros(0, columns)
    A = matrix(field, [list(map(number, row)) for row in rows], name)
    if columns is not None and A.shape != (len(rows), columns):
        raise ValueError(f"{name} has shape {A.shape}, where {columns} columns are due")
    return A


def _checksum(content: dict[str, Any]) -> tuple[str, str]:
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return "sha256", hashlib.sha256(text.encode()).hexdigest()


def _verified(code: Code, way_out: str) -> Report:
    report = verify(code, stop_early=True)
    if not report.ok:
        raise NotDecodable(f"{way_out}. {report}", *report.failures[:1])
    return report
