"""Which parts of a real message get a sketch of their own.

Each array does, unless the sketches would outweigh the answer, as with a thousand scalars. So where
short arrays are many, those of one type share a sketch, and get their own only as far as there is
room. Workers may differ in room and in types: the master uses the parts that all have sketched.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import compress
from typing import TypeAlias

import numpy as np

from ...algebra import Array
from ...inputs.floats import precision
from ...inputs.form import Form
from ...inputs.messages import Types

Span: TypeAlias = tuple[int, int]  # where an array starts and stops in the flat row
Part: TypeAlias = tuple[Span, ...]  # one array, or several that share a sketch

DIRECTIONS = 8  # numbers for a part: with four, a tenfold error would slip by once in 3,000 times
SHORT = 1024  # entries, below which an array may have to share
ALWAYS_ROOM = 128  # numbers for the short arrays of a message, however small the answer is
KEPT = 16  # recent results: round after round, messages have the same form


def spans(form: Form) -> tuple[Span, ...]:
    """Of each array, the empty ones too."""
    starts = form.starts.tolist()
    return tuple(zip(starts, [*starts[1:], form.length], strict=True))


@lru_cache(KEPT)
def widths(parts: tuple[Part, ...]) -> Array:
    """The count of each one's numbers. A part with no more entries than that is its own sketch."""
    return np.array([min(sum(map(_length, part)), DIRECTIONS) for part in parts], int)


@lru_cache(KEPT)
def chosen(arrays: tuple[Span, ...], types: frozenset[Types], room: int) -> tuple[Part, ...]:
    """For messages whose arrays have these types, in about `room` numbers each."""
    longest_first = sorted(filter(_length, arrays), key=_length, reverse=True)
    long = tuple((array,) for array in longest_first if _length(array) >= SHORT)
    short = tuple(array for array in longest_first if _length(array) < SHORT)
    alone = tuple((array,) for array in short)
    if widths(alone).sum() <= ALWAYS_ROOM:
        return long + alone

    coarsest = np.max([precisions(alone, arrays, own) for own in types], axis=0)
    shared = [tuple(compress(short, coarsest == value)) for value in np.unique(coarsest)]
    shared.append(short)  # for holders whose types differ
    room_left = max(room - DIRECTIONS * (len(long) + len(shared)), ALWAYS_ROOM)
    fitting = np.count_nonzero(widths(alone).cumsum() <= room_left)
    return tuple(dict.fromkeys([*long, *alone[:fitting], *shared]))  # each once


@lru_cache(KEPT)
def precisions(
    parts: tuple[Part, ...], arrays: tuple[Span, ...], types: Types
) -> tuple[float, ...]:
    """Of the coarsest type in each part of a message whose arrays have these types."""
    type_of = dict(zip(arrays, types, strict=True))
    return tuple(max(precision(type_of[array]) for array in part) for part in parts)


def name(form: Form, part: Part) -> str:
    """As the user would pick it from the result; empty if the message is one array."""
    if len(part) > 1:
        return f"{len(part)} short arrays that share a sketch, such as {name(form, part[-1:])}"
    return dict(zip(spans(form), form.names, strict=True)).get(part[0], "")


def common(choices: Sequence[Sequence[Part]], length: int) -> tuple[Part, ...]:
    """The parts that are in all the choices, and within a message: a user may have cut it short."""
    in_all = set(choices[0]).intersection(*choices[1:])
    return tuple(part for part in choices[0] if part in in_all and max(part)[1] <= length)


def _length(array: Span) -> int:
    start, stop = array
    return stop - start
