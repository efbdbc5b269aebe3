"""Two pictures that many chapters use: a matrix as tiles, and the cyclic assignment."""

import re
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Circle, Rectangle

from .colours import HELD, MARKED, MASTER, SHADES, STRAGGLER, WORKER
from .fitting import Fitter
from .look import axes
from .values import entries

MADE_UP = SHADES[2]  # the colour of padding rows and virtual datasets
ROW_COLOURS = {"F": MASTER, "G": MADE_UP, "X": WORKER}
TINT = 0.45  # a tile's opacity, at which text is readable in a light style and in a dark one
TILE_WIDTH = 5  # the number of characters that fit on a tile at full size


def tiles(
    matrix: Any,
    rows: Sequence[str],
    ax: Any = None,
    columns: Sequence[str] | None = None,
    lacked: Collection[int] = (),
    virtual: Collection[int] = (),
    late: Collection[int] = (),
    **labels: Any,
) -> None:
    """Draw a small matrix, with each entry written on a coloured tile. Zeros have pale tiles.

    A number that is too long for its tile is shrunk. If it would become unreadable, dots replace
    it, and a note below the matrix says so.

    Args:
        matrix: Lists, or a NumPy or galois array. Elements of a prime field are shown as small
            signed numbers.
        rows: A name for each row, in LaTeX. Its first letter gives the colour: F for a demanded
            row, G for padding (a row added to F), X for a sent row, and any other for a message.
        ax: Where to draw; new axes if left out.
        columns: A name for each column, in LaTeX; W_1, W_2, … if left out.
        lacked: Columns to frame in red, counted from 1.
        virtual: Columns of virtual datasets, counted from 1. They have the colour of padding.
        late: Rows that never arrive, counted from 1; they are grey.
        **labels: What `Axes.set` takes, such as `title`.

    >>> tiles([[1, 1, 1], [1, 2, 3]], ["F_1", "G_1"], lacked=[3], title="Worker 1")
    """
    numbers = entries(matrix)
    height, width = len(numbers), len(numbers[0])
    if columns is None:
        columns = [f"W_{{{k}}}" for k in range(1, width + 1)]
    if (len(rows), len(columns)) != (height, width):
        named = f"{len(rows)} rows and {len(columns)} columns"
        raise ValueError(f"the matrix is {height} × {width}, but there are names for {named}")
    _check_range(width, lacked=lacked, virtual=virtual)
    _check_range(height, late=late)
    ax = ax or axes(size=(1 + 0.45 * width, 0.9 + 0.45 * height))

    for j, (name, row) in enumerate(zip(rows, numbers, strict=True), 1):
        for k, number in enumerate(row, 1):
            colour = MADE_UP if k in virtual else ROW_COLOURS.get(name[:1], HELD)
            fill = (STRAGGLER if j in late else colour, 0.1 if number == "0" else TINT)
            ax.add_patch(Rectangle((k - 0.46, j - 0.46), 0.92, 0.92, fc=fill))
            alpha = 0.6 if j in late else 1
            text = f"${_for_a_tile(number)}$"
            ax.text(k, j, text, ha="center", va="center", alpha=alpha, gid="tile")
    ax.add_artist(Fitter())
    for k in lacked:
        frame = Rectangle((k - 0.5, 0.5), 1, height, fill=False, ec=MARKED, lw=2, clip_on=False)
        ax.add_patch(frame)

    ax.set_xticks(range(1, width + 1), [f"${name}$" if name else "" for name in columns])
    ax.set_yticks(range(1, height + 1), [f"${name}$" if name else "" for name in rows])
    ax.tick_params(length=0, labeltop=True, labelbottom=False)
    ax.spines[:].set_visible(False)
    ax.set(xlim=(0.5, width + 0.5), ylim=(height + 0.5, 0.5), aspect=1, anchor="N", **labels)


def circle(
    N: int,
    Nr: int,
    ax: Any = None,
    names: Sequence[str] | None = None,
    virtual: Collection[int] = (),
    marked: Collection[int] = (),
    **labels: Any,
) -> None:
    """Draw the cyclic assignment: datasets at N places round a circle, and an arc for each worker.

    Each place stands for the datasets whose numbers are equal modulo N. A worker's arc runs past
    the places whose datasets the worker holds.

    Args:
        N: The number of workers, and of places. The picture is clear up to about ten.
        Nr: The number of answers that must suffice, so that an arc passes N - Nr + 1 places.
        ax: Where to draw; new axes if left out.
        names: A name for each place, in LaTeX; D_1, D_2, … if left out.
        virtual: Places whose datasets are virtual, counted from 1.
        marked: Workers whose arcs are red, counted from 1.
        **labels: What `Axes.set` takes, such as `title`.

    >>> circle(6, 4, virtual=[2, 4, 6], marked=[1], title="Worker 1 holds two real datasets")
    """
    _check_range(N, Nr=[Nr], virtual=virtual, marked=marked)
    if names is None:
        names = [f"D_{{{k}}}" for k in range(1, N + 1)]
    if len(names) != N:
        raise ValueError(f"there are {N} places, but {len(names)} names")
    ax = ax or axes(size=(3.8, 3.8))

    def point(place: Any, radius: Any) -> tuple[Any, Any]:
        angle = 2 * np.pi * (place - 1) / N  # clockwise from the top
        return radius * np.sin(angle), radius * np.cos(angle)

    size = min(0.3, 2.6 / N)
    for place, name in enumerate(names, 1):
        colour = MADE_UP if place in virtual else HELD
        ax.add_patch(Circle(point(place, 1), size, fc=(colour, TINT)))
        ax.text(*point(place, 1), f"${name}$" if name else "", ha="center", va="center")

    steps = np.linspace(-0.3, N - Nr + 0.1, 100)
    radii = 1.45 + 0.24 * (N - Nr - steps)  # each arc winds inwards, to clear the next one
    for n in range(1, N + 1):
        colour = MARKED if n in marked else WORKER
        ax.plot(*point(n + steps, radii), color=colour, lw=2)
        places = np.arange(N - Nr + 1)
        ax.plot(*point(n + places, np.interp(places, steps, radii)), "o", color=colour, ms=5)
        badge = {"boxstyle": "round", "fc": ax.get_facecolor(), "ec": colour, "lw": 1.5}
        ax.text(*point(n + steps[0], radii[0]), str(n), ha="center", va="center", bbox=badge)

    reach = radii[0] + 0.2
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect=1, **labels)
    ax.axis("off")


def _for_a_tile(number: str) -> str:
    """Rewrite a number's LaTeX for Matplotlib. A short fraction is written on one line, as 1/2."""
    inline = re.sub(r"\\tfrac{(\d+)}{(\d+)}", r"\1/\2", number)
    stacked = number.replace(r"-\tfrac{", r"\tfrac{-").replace("tfrac", "frac")
    return inline if len(inline) <= TILE_WIDTH else stacked


def _check_range(most: int, **arguments: Collection[int]) -> None:
    for name, values in arguments.items():
        for value in values:
            if not 1 <= value <= most:
                raise ValueError(f"{name} must be from 1 to {most}, not {value}")
