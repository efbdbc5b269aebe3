"""Convert a code to JSON values, and back. docs/saved-schemes.md describes the format.

Every later release must still load version 1 of the format. A file may come from anywhere, so each
size is checked against `dlsc.limits` before memory is allocated for it.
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

SMALLER = "design the scheme with a smaller max_split"  # the advice when a size is past its limit


def written(code: Code) -> dict[str, Any]:
    """Return the JSON values that describe a code: its field, F, assignment and sub-problems."""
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
    """Return the JSON object for one block, or sub-problem, of a code.

    Each worker's rows are stored with only the columns of the datasets that it holds.
    """
    field, sends = system.field, []
    for n, Z_n in enumerate(assignment.held):
        rows = system.sent[system.owner == n]
        sends.append(_written_array(field, rows[:, Z_n.repeat(system.pieces)]))
    packet = None if system.packet is None else _written_array(field, system.packet)
    return {"demand": _written_array(field, system.demand), "packet": packet, "sends": sends}


def _written_array(field: Field, A: Array) -> Any:
    """Convert an array of field elements to nested lists for JSON.

    A complex number becomes a pair. In a field of more than 2^53 elements, integers become strings.
    """
    if A.dtype.kind == "c":
        A = np.stack([A.real, A.imag], axis=-1)
    if not field.exact:
        return (A + 0.0).tolist()  # without -0.0, which JavaScript would write as 0
    if field.order > LARGEST_EXACT:  # other programs read JSON numbers as doubles
        return A.astype(str).tolist()
    return A.tolist()


def read(content: dict[str, Any]) -> Code:
    """Rebuild a code from the JSON object of a saved scheme, without testing that it decodes.

    A missing key raises `KeyError`. A malformed or oversized value usually raises `ValueError`.
    """
    demand = _read_demand(content["field"], content["F"])
    K = demand.F.shape[1]
    holdings = _list_of(list, content["assignment"], "assignment")
    N, Nr = workers_and_quorum(len(holdings), content["Nr"])
    split = integer(content["split"], "split")
    check_size(K, N)
    limits.check("the split", split, limits.SPLIT, SMALLER)
    assignment = read_assignment(dict(enumerate(holdings, 1)), K, N)
    if assignment.unsorted or not content["blocks"]:
        raise ValueError("it must have a block, and list each worker's datasets in ascending order")

    blocks, entries = [], 0
    for block in _list_of(dict, content["blocks"], "blocks"):
        pieces = split if block["packet"] is None else 1
        entries += _size(block, N, K, pieces)
        limits.check("the size of the blocks", entries, 2 * limits.COEFFICIENTS, SMALLER)
        blocks.append(_read_block(demand.field, block, assignment, pieces, split))
    return Code(demand, assignment, Nr, blocks)


def _list_of(kind: type, value: Any, key: str) -> list[Any]:
    """Return `value` if it is a list of `kind`, or raise a `ValueError` that names `key`."""
    if not isinstance(value, list) or not all(isinstance(item, kind) for item in value):
        items = "lists" if kind is list else "objects"
        raise ValueError(f'"{key}" must be a list of {items}, not {reprlib.repr(value)}')
    return value


def _size(block: dict[str, Any], N: int, K: int, pieces: int) -> int:
    """Return how many entries a saved sub-problem's largest matrix will have, before it is built.

    That matrix is either the rows that all the workers send, or the rows that the sub-problem
    demands. `pieces` is the number of columns for each dataset. Raises `ValueError` if `block` is
    malformed, or if it demands more rows than are sent and those rows have too many entries.
    """
    sends = _list_of(list, block["sends"], "sends")
    if len(sends) != N:
        raise ValueError(f"a block has sends for {len(sends)} workers, but N is {N}")
    rows_sent = [row for rows in sends for row in rows]
    rows_wanted = len(_list_of(list, block["demand"], "demand")) * pieces
    columns = K * pieces
    # A scheme from `design` can pass this limit, if F has many columns of zeros. So we apply the
    # limit only to a block that sends fewer rows than it wants, which no such scheme has.
    if rows_wanted > sum(map(bool, rows_sent)):
        limits.check("kron(F, I)", rows_wanted * columns, limits.MATRIX_ENTRIES, SMALLER)
    return max(len(rows_sent), rows_wanted) * columns


def _read_demand(description: Any, rows: Any) -> Demand:
    """Rebuild the demand from the values of the keys "field" and "F" in a saved scheme."""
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
        raise ValueError(f"{description} does not describe a field")
    return demand


def _read_block(
    field: Field, block: dict[str, Any], assignment: Assignment, pieces: int, split: int
) -> Block:
    """Rebuild one block, or sub-problem, of a code from its JSON object.

    The saved rows have `pieces` columns for each dataset that their worker holds. Columns of zeros
    are put back for the other datasets.
    """
    sends = []
    for rows, Z_n in zip(block["sends"], assignment.held, strict=True):
        own = Z_n.repeat(pieces)
        sends.append(widened(_parse_matrix(field, rows, "sends", columns=own.sum()), own))
    packet = None
    if block["packet"] is not None:
        (packet,) = _parse_matrix(field, [block["packet"]], "packet", columns=split)
    K = assignment.held.shape[1]
    # An empty demand is replaced by one empty row, which is refused for its shape.
    demand = _parse_matrix(field, block["demand"] or [[]], "demand", columns=K)
    return Block(demand, sends, packet)


def _parse_matrix(field: Field, rows: Any, name: str, columns: int | None = None) -> Array:
    """Convert nested JSON lists to a matrix over the field, with `columns` columns if given.

    An error message calls the matrix `name`.
    """
    if rows == [] and columns is not None:
        return field.zeros(0, columns)
    numbers = [[_read_number(field, x, name) for x in row] for row in _list_of(list, rows, name)]
    A = read_matrix(field, numbers, name)
    if columns is not None and A.shape != (len(rows), columns):
        raise ValueError(f"{name} has shape {A.shape}, but must have {columns} columns")
    return A


def _read_number(field: Field, x: Any, key: str) -> Any:
    """Convert a JSON value that stands for a number: a string of digits, or a complex pair.

    Any other value is returned as it is. An error message names `key`.
    """
    if field.exact:
        return _digits(x, key) if isinstance(x, str) else x
    is_pair = isinstance(x, list) and len(x) == 2 and all(isinstance(item, Real) for item in x)
    return complex(*x) if is_pair else x


def _digits(value: Any, key: str) -> int:
    """Return a JSON number or string as an int, or raise a `ValueError` that names `key`."""
    try:
        return int(str(value))
    except ValueError:
        raise ValueError(f'"{key}" has {reprlib.repr(value)} in place of an integer') from None
