"""Figures that several chapters share. Each function draws on `ax`, or else on new axes."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from fractions import Fraction
from itertools import cycle
from numbers import Integral
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from numpy.typing import ArrayLike, NDArray

from .. import bounds, notation
from ..scheme import Scheme, describe
from ..scheme.assignment import Assignment, check_by_worker, read_assignment
from .colours import CONVERSE, HELD, MARKED, MASTER, OURS, SHADES, STRAGGLER, WORKER, ink
from .fitting import Fitter
from .look import add_legend, keep_truetype
from .look import axes as axes
from .values import entries

MOST_TICKS = 24  # the most labels along one side of a grid
MANY_COLUMNS = 50  # a grid with this many columns gets thinner gaps, or they would hide its tiles
LARGEST_MARKER = 15  # in points


def grid(
    cells: ArrayLike,
    legend: Sequence[str] = (),
    ax: Axes | None = None,
    x: Sequence[object] | NDArray[Any] | None = None,
    y: Sequence[object] | NDArray[Any] | None = None,
    colours: Sequence[str] = (HELD, MARKED, OURS, STRAGGLER),
    **labels: Any,
) -> None:
    """Draw a table of small integers as tiles, with its first row at the top.

    Args:
        cells: A matrix of integers or truth values. -1 is blank, 0 is pale, and 1, 2, … take
            the `colours` in turn.
        legend: What 1, 2, … mean. An empty name is left out. The legend goes below the figure,
            and replaces any that was there.
        ax: The axes to draw on. Left out, a new figure is sized to fit.
        x: A name for each column. Left out, they are numbered from 1.
        y: A name for each row. Left out, they are numbered from 1.
        colours: The colours of 1, 2, ….
        **labels: What `Axes.set` takes, such as `title` or `xlabel`.

    Raises:
        ValueError: If `cells` is not a matrix of such integers, if `x` or `y` has too few
            names, or if `legend` has more names than there are colours.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc import show
        >>> show.grid([[1, 0, 2], [0, 1, 1]], ["kept", "dropped"], x=["a", "b", "c"])
        >>> plt.close()
    """
    tiles = _tiles(cells, len(colours))
    rows, columns = tiles.shape
    x_names, y_names = _names(x, columns, "x"), _names(y, rows, "y")
    if len(legend) > len(colours):
        raise ValueError(f"legend has {len(legend)} names, but there are {len(colours)} colours")
    if ax is None:
        width = min(2.5 + 0.45 * columns, 8)  # inches: the margins and the tiles, within a page
        height = min(1.4 + 0.35 * rows, 5)
        ax = axes(size=(width, height))

    _draw_tiles(ax, tiles, colours)
    _name_ticks(ax.xaxis, x_names)
    _name_ticks(ax.yaxis, y_names)
    ax.add_artist(Fitter())
    top_down = (max(rows, 1) + 0.5, 0.5)
    ax.set(ylim=top_down, **labels)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)

    meanings = zip(legend, colours, strict=False)
    handles = [Patch(color=colour) for name, colour in meanings if name]
    if handles:
        ax.figure.legends.clear()  # one legend serves all panels
        names = [name for name in legend if name]
        add_legend(ax.figure, handles, names, loc="outside lower center", ncols=len(handles))


def _tiles(cells: ArrayLike, colours: int) -> NDArray[Any]:
    """Return a table of colour numbers as an integer matrix, refusing any that has no colour.

    `colours` is the number of colours, so the values may run from -1 (blank) up to that number.
    """
    tiles = np.asarray(cells)
    if tiles.ndim != 2:
        raise ValueError(f"cells must be a matrix, not an array of shape {tiles.shape}")
    others = tiles[~np.isin(tiles, range(-1, colours + 1))]
    if others.size:
        raise ValueError(
            f"cells must be integers from -1 to {colours}, the number of colours, not {others[0]}"
        )
    return tiles.astype(int)


def _names(given: Sequence[object] | NDArray[Any] | None, count: int, axis: str) -> list[Any]:
    if given is None:
        return list(range(1, count + 1))
    if len(given) < count:
        raise ValueError(f"{axis} needs a name for each of {count} tiles, but has {len(given)}")
    return list(given)[:count]


def _draw_tiles(ax: Axes, tiles: NDArray[Any], colours: Sequence[str]) -> None:
    """Draw a matrix of integers as coloured tiles, whose centres are at 1, 2, … on both axes."""
    rows, columns = tiles.shape
    x_edges = np.arange(columns + 1) + 0.5
    y_edges = np.arange(rows + 1) + 0.5
    background = ax.get_facecolor()
    pale = (ink(), 0.07)
    gap = 1.5 if columns < MANY_COLUMNS else 0.2
    ax.pcolormesh(
        x_edges,
        y_edges,
        tiles,
        cmap=ListedColormap([background, pale, *colours]),
        vmin=-1.5,  # so that each of -1, 0, 1, … is in the middle of its colour's band
        vmax=len(colours) + 0.5,
        ec=background,
        lw=gap,
    )


def _name_ticks(axis: Axis, names: list[Any]) -> None:
    """Label the tiles along one side of a grid, skipping labels evenly if they are too many."""
    step = max(math.ceil(len(names) / MOST_TICKS), 1)
    axis.set_ticks(range(1, len(names) + 1, step), names[::step])


def assignment(
    held: Mapping[int, Collection[int]],
    ax: Axes | None = None,
    marked: Collection[int] = (),
    stragglers: Collection[int] = (),
    **labels: Any,
) -> None:
    """Draw who holds what: a row for each worker, and a column for each dataset.

    Args:
        held: {worker: its datasets}, both labelled from 1, such as `scheme.assignment`.
        ax: The axes to draw on. Left out, a new figure is sized to fit.
        marked: The datasets to draw in red.
        stragglers: The workers whose rows to draw in grey.
        **labels: What `Axes.set` takes, such as `title` or `xlabel`.

    Raises:
        TypeError: If `held` is not a dict, or a label is not an integer.
        ValueError: If the workers are not 1 to N, or a dataset's label is below 1.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc import show
        >>> show.assignment({1: [1, 2], 2: [2, 3], 3: [3, 1]}, marked=[1], stragglers=[3])
        >>> plt.close()
    """
    blue, red, grey = 1, 2, 4  # their numbers among the default colours of `grid`
    checked = _read(held)
    cells = np.zeros(checked.held.shape, int)
    for n, datasets in checked.items():
        for k in datasets:
            if n in stragglers:
                tile = grey
            elif k in marked:
                tile = red
            else:
                tile = blue
            cells[n - 1, k - 1] = tile
    labels.setdefault("xlabel", "dataset $k$")
    labels.setdefault("ylabel", "worker $n$")
    grid(cells, ax=ax, **labels)


def _read(held: Mapping[int, Collection[int]]) -> Assignment:
    """Validate {worker: its datasets} as an `Assignment`, with the largest dataset number as K."""
    check_by_worker(held, "held")
    lists = [datasets for datasets in held.values() if np.iterable(datasets)]
    given = [k for datasets in lists for k in datasets if isinstance(k, Integral)]
    return read_assignment(held, K=int(max([1, *given])), N=len(held))


def coefficients(scheme: Scheme, ax: Axes | None = None, **labels: Any) -> None:
    """Draw which messages each transmitted combination uses, as a grid of tiles.

    There is a row for each combination that a worker sends, and a column for each message or piece
    of a message. A tile shows whether the coefficient is nonzero, and whether the worker holds that
    dataset.

    Args:
        scheme: The scheme whose encoders to draw.
        ax: The axes to draw on. Left out, a new figure is sized to fit.
        **labels: What `Axes.set` takes, such as `title` or `xlabel`.

    Raises:
        ValueError: If a worker's encoding matrix is too large to build.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc import design, show
        >>> show.coefficients(design([1, 2, 3], N=3, Nr=2), title="One sum")
        >>> plt.close()
    """
    not_held, used, unused = 0, 1, 2  # the values of the tiles
    lines = []
    senders = []
    for n, holds_dataset in enumerate(scheme.assignment.held, 1):
        holds_piece = holds_dataset.repeat(scheme.split)
        background = np.where(holds_piece, unused, not_held)
        for row in np.asarray(scheme.encoder(n)):
            lines.append(np.where(row != 0, used, background))
            senders.append(n)
    pieces = [f"${name}$" for name in notation.message_names(scheme.K, scheme.split)]
    cells = np.reshape(lines, (-1, len(pieces)))  # a matrix even if nothing is sent

    legend = ["used"]
    if (cells == unused).any():
        legend.append("held, but not used")
    labels.setdefault("xlabel", "message")
    labels.setdefault("ylabel", "row sent by worker")
    grid(cells, legend, ax, x=pieces, y=senders, colours=(WORKER, HELD), **labels)


def system(
    scheme: Scheme, ax: Axes | None = None, stragglers: Collection[int] = (), **labels: Any
) -> None:
    """Draw a small scheme: the workers above, their answers on arrows, and the master below.

    Args:
        scheme: A scheme with few workers and datasets, so that its formulas fit.
        ax: The axes to draw on. Left out, a new figure is sized to fit.
        stragglers: The workers to draw as late: in grey, with dotted arrows.
        **labels: What `Axes.set` takes, such as `title`.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc import design, show
        >>> show.system(design([1, 2, 3], N=3, Nr=2), stragglers=[2])
        >>> plt.close()
    """
    if ax is None:
        ax = axes(size=(2.2 * scheme.N, 3.2))
    # Worker n is at (n, 1), and the master is below their middle, at height 0.
    ax.set(xlim=(0.45, scheme.N + 0.55), ylim=(-0.2, 1.2), **labels)
    ax.axis("off")
    middle = (scheme.N + 1) / 2

    names = notation.message_names(scheme.K)
    demand = ["master wants"]
    for row in entries(scheme.F):
        demand.append(f"${notation.combination(row, names)}$")
    _box(ax, middle, 0, "\n".join(demand), edge=MASTER, colour=ink())

    for n, datasets in scheme.assignment.items():
        late = n in stragglers
        heading = f"worker {n} is late" if late else f"worker {n}"
        edge = STRAGGLER if late else WORKER
        colour = STRAGGLER if late else ink()
        line_style = ":" if late else "-"
        _box(ax, n, 1, f"{heading}\n{notation.dataset_names(datasets)}", edge=edge, colour=colour)

        offset = n - middle
        tail = (n, 0.85)
        head = (middle + offset / 3, 0.2)  # the arrows converge, but do not meet
        arrow = {"arrowstyle": "-|>", "color": edge, "lw": 1.5, "ls": line_style}
        ax.annotate("", xy=head, xytext=tail, arrowprops=arrow)

        sent = describe.sends(scheme.code, n)
        _box(ax, n - offset / 6, 0.58, sent, edge="none", colour=colour)


def _box(ax: Axes, x: float, y: float, text: str, edge: str, colour: str) -> None:
    """Draw text in a rounded frame that is centred on (x, y) and hides what is behind it."""
    frame = {"boxstyle": "round,pad=0.45", "fc": ax.get_facecolor(), "ec": edge, "lw": 1.5}
    text = text.replace("tfrac", "frac")  # Matplotlib has no \tfrac
    ax.text(x, y, text, ha="center", va="center", bbox=frame, color=colour)


def costs(
    K: int,
    N: int,
    Nr: int,
    counted: Mapping[str, Mapping[int, Fraction | float]],
    ax: Axes | None = None,
) -> None:
    """Plot the communication cost against Kc, with the paper's bounds and points of your own.

    The curves are the cost of the paper's scheme and its converse, and the gap between them is
    shaded. Saved as PDF or PostScript, the figure has TrueType fonts, even if you supply `ax`.

    Args:
        K: The number of datasets. Kc runs from 1 to K.
        N: The number of workers.
        Nr: The number of workers whose answers must be enough.
        counted: {label: {Kc: cost}}, a series of points for each label. It may be empty.
        ax: The axes to draw on. Left out, a new figure is made.

    Raises:
        TypeError: If K, N or Nr is not an integer.
        ValueError: If N or Nr is below 1, or Nr is above N.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc import show
        >>> show.costs(K=12, N=4, Nr=3, counted={"built": {1: 3, 2: 6}})
        >>> plt.close()
    """
    every_Kc = range(1, K + 1)
    converse = [bounds.converse(K, N, Nr, Kc) for Kc in every_Kc]
    achieved = [bounds.achievable(K, N, Nr, Kc) for Kc in every_Kc]
    if ax is None:
        ax = axes()
    keep_truetype(ax.figure.figure)  # the whole figure, even from within a subfigure
    if converse != achieved:
        shade = (ink(), 0.1)
        label = "left open by the paper"
        ax.fill_between(every_Kc, converse, achieved, color=shade, lw=0, label=label)
    ax.plot(every_Kc, achieved, color=ink(), label="the paper's scheme")
    ax.plot(every_Kc, converse, color=CONVERSE, linestyle="--", label="the paper's converse")

    handles, names = ax.get_legend_handles_labels()
    handles += _draw_series(ax, counted)

    ax.set(xlabel="combinations $K_c$", ylabel="communication cost $R$", ylim=(0, None))
    ax.set_title(f"$K = {K}$, $N = {N}$, $N_r = {Nr}$")
    ax.locator_params(integer=True, nbins=10, steps=None)
    add_legend(ax, handles, [*names, *counted], loc="lower right")


def _draw_series(ax: Axes, counted: Mapping[str, Mapping[int, Fraction | float]]) -> list[Line2D]:
    """Plot each series {Kc: cost} as markers, and return the plotted lines for the legend.

    The first series has filled dots. Each later one has larger, hollow markers, so that points that
    coincide all stay visible.
    """
    colours = cycle([MARKED, OURS, *SHADES])
    markers = cycle("osD^")
    lines = []
    for i, (name, points) in enumerate(counted.items()):
        heights: list[Any] = list(points.values())  # Matplotlib's types leave out Fraction
        size = min(5 + 2.5 * i, LARGEST_MARKER)
        look: Any = {"color": next(colours), "ms": size, "fillstyle": "none" if i else "full"}
        lines += ax.plot(list(points), heights, next(markers), label=name, **look)
    return lines
