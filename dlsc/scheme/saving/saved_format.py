"""A code as JSON values, and back. docs/saved-schemes.md has the format, which must load for ever.

A file may come from anywhere, so reading checks each size before it allocates.
"""

import reprlib
from numbers import Real
from typing import Any

import numpy as np

from ... import limits
from ...algebra import Array, Field
from ...algebra.choice import field_of, galois_class
from ...algebra.field import widened
from ...inputs.arrays import LARGEST_EXACT
from ...inputs.demand import Demand, as_signed_integers, read_demand, read_matrix
from ...inputs.parameters import check_size, integer, workers_and_quorum
from ...paper.code import Block
from ..assignment import Assignment, read_assignment
from ..code import Code
from ..solving.system import System


def written(code: Code) -> dict[str, Any]:
    field = code.field
    is_extension = field.exact and not field.prime
    polynomial = str(int(field.public.irreducible_poly)) if is_extension else None
    return {
        "field": {"kind": code.demand.sense, "order": str(field.order), "polynomial": polynomial},
        "Nr": code.Nr,
        "split": code.split,
        "F": _written_array(field, code.F),
        "assignment": list(code.assignment.values()),
        "blocks": [_written_block(system, code.assignment) for system in code.systems],
    }


def _written_block(system: System, assignment: Assignment) -> dict[str, Any]:
    """A worker's rows keep only the columns of its own datasets."""
    field, sends = system.field, []
    for n, Z_n in enumerate(assignment.held):
        rows = system.sent[system.owner == n]
        sends.append(_written_array(field, rows[:, Z_n.repeat(system.pieces)]))
    packet = None if system.packet is None else _written_array(field, system.packet)
    return {"demand": _written_array(field, system.demand), "packet": packet, "sends": sends}


def _written_array(field: Field, A: Array) -> Any:
    if A.dtype.kind == "c":
        A = np.stack([A.real, A.imag], axis=-1)
    if not field.exact:
        return (A + 0.0).tolist()  # without -0.0, which JavaScript would write as 0
    if field.order > LARGEST_EXACT:  # other programs read JSON numbers as doubles
        return A.astype(str).tolist()
    return A.tolist()


def read(content: dict[str, Any]) -> Code:
    demand = _read_demand(content["field"], content["F"])
    K = demand.F.shape[1]
    holdings = _list_of(list, content["assignment"], "assignment")
    N, Nr = workers_and_quorum(len(holdings), content["Nr"])
    split = integer(content["split"], "split")
    check_size(K, N)
    limits.check("the split", split, limits.SPLIT, "split less")
    assignment = read_assignment(dict(enumerate(holdings, 1)), K, N)
    if assignment.unsorted or not content["blocks"]:
        raise ValueError("it needs a block at least, and each worker's datasets in ascending order")

    blocks, entries = [], 0
    for block in _list_of(dict, content["blocks"], "blocks"):
        pieces = split if block["packet"] is None else 1
        entries += _size(block, N, K, pieces)
        limits.check("the size of the blocks", entries, 2 * limits.COEFFICIENTS, "split less")
        blocks.append(_read_block(demand.field, block, assignment, pieces, split))
    return Code(demand, assignment, Nr, blocks)


def _list_of(kind: type, value: Any, key: str) -> list[Any]:
    if not isinstance(value, list) or not all(isinstance(item, kind) for item in value):
        items = "lists" if kind is list else "objects"
        raise ValueError(f'"{key}" must be a list of {items}, not {reprlib.repr(value)}')
    return value


def _size(block: dict[str, Any], N: int, K: int, pieces: int) -> int:
    """The entries of a block's larger matrix: the rows that are sent, or those that are wanted."""
    sends = _list_of(list, block["sends"], "sends")
    if len(sends) != N:
        raise ValueError(f"a block has sends for {len(sends)} workers, not N = {N}")
    rows_sent = [row for rows in sends for row in rows]
    rows_wanted = len(_list_of(list, block["demand"], "demand")) * pieces
    columns = K * pieces
    # Columns of zeros can take a design's block past this limit, but then it sends enough rows.
    if rows_wanted > sum(map(bool, rows_sent)):
        limits.check("F ⊗ I", rows_wanted * columns, limits.MATRIX_ENTRIES, "split less")
    return max(len(rows_sent), rows_wanted) * columns


def _read_demand(description: Any, rows: Any) -> Demand:
    if not isinstance(description, dict):
        raise ValueError(f'"field" must be an object, not {reprlib.repr(description)}')
    kind, order, polynomial = description["kind"], description["order"], description["polynomial"]
    if polynomial is not None:
        choice = galois_class(_digits(order, "order"), _digits(polynomial, "polynomial"))
    else:
        choice = "real" if kind == "real" else _digits(order, "order")
    field = field_of(choice)
    F = _parse_matrix(field, rows, "F")
    if kind == "implied":
        demand = read_demand(as_signed_integers(field, F), None)
    elif kind == "integer":
        demand = read_demand(as_signed_integers(field, F), "integer")
    else:
        demand = read_demand(F, choice)
    if demand.sense != kind or demand.field.name != field.name:
        raise ValueError(f"{description} is no field")
    return demand


def _read_block(
    field: Field, block: dict[str, Any], assignment: Assignment, pieces: int, split: int
) -> Block:
    sends = []
    for rows, Z_n in zip(block["sends"], assignment.held, strict=True):
        own = Z_n.repeat(pieces)
        sends.append(widened(_parse_matrix(field, rows, "sends", columns=own.sum()), own))
    packet = None
    if block["packet"] is not None:
        (packet,) = _parse_matrix(field, [block["packet"]], "packet", columns=split)
    K = assignment.held.shape[1]
    demand = _parse_matrix(field, block["demand"] or [[]], "demand", columns=K)  # it needs a row
    return Block(demand, sends, packet)


def _parse_matrix(field: Field, rows: Any, name: str, columns: int | None = None) -> Array:
    if rows == [] and columns is not None:
        return field.zeros(0, columns)
    numbers = [[_read_number(field, x, name) for x in row] for row in _list_of(list, rows, name)]
    A = read_matrix(field, numbers, name)
    if columns is not None and A.shape != (len(rows), columns):
        raise ValueError(f"{name} has shape {A.shape}, where {columns} columns are due")
    return A


def _read_number(field: Field, x: Any, key: str) -> Any:
    if field.exact:
        return _digits(x, key) if isinstance(x, str) else x
    is_pair = isinstance(x, list) and len(x) == 2 and all(isinstance(item, Real) for item in x)
    return complex(*x) if is_pair else x


def _digits(value: Any, key: str) -> int:
    try:
        return int(str(value))
    except ValueError:
        raise ValueError(f'"{key}" has {reprlib.repr(value)} where an integer is due') from None
