"""The style and fonts of the figures, set on each figure and not in Matplotlib's settings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal, overload

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from .colours import SHADES

LOOK: Any = {
    "axes.prop_cycle": cycler(color=SHADES),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 11,
    "legend.fontsize": 9,
    "legend.frameon": False,
}
TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}


@overload
def axes(
    columns: Literal[1] = 1, size: tuple[float, float] = ..., rows: Literal[1] = 1, **labels: Any
) -> Axes: ...
@overload
def axes(
    columns: int = 1, size: tuple[float, float] = ..., rows: int = 1, **labels: Any
) -> NDArray[Any] | Any: ...  # `Any`, because a variable's value may turn out to be 1
def axes(
    columns: int = 1, size: tuple[float, float] = (7, 3.4), rows: int = 1, **labels: Any
) -> Axes | NDArray[Any]:
    """Make a new figure in the style of the chapters. Matplotlib's settings stay as they are.

    Saved as PDF or PostScript, the figure has TrueType fonts; Matplotlib's default is Type 3.

    Args:
        columns: The number of panels side by side.
        size: The width and height of the whole figure, in inches.
        rows: The number of panels one above another.
        **labels: What `Axes.set` takes, such as `xlabel` or `yscale`, to be set on each panel.

    Returns:
        The `Axes` of a single panel. For several, an array of them, which has two dimensions
        only if there are several rows and several columns.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc import show
        >>> left, right = show.axes(2, xlabel="cost")
        >>> right.get_xlabel()
        'cost'
        >>> plt.close()
    """
    # The first figure starts the backend, which makes settings that `rc_context` would undo.
    figure = plt.figure(figsize=size, dpi=100, layout="constrained")
    with plt.rc_context(LOOK):
        panels = figure.subplots(rows, columns, subplot_kw=labels)
    _keep_look(figure, "legend")
    for panel in figure.axes:
        _keep_look(panel, "legend")
        _keep_look(panel, "set_title")
    keep_truetype(figure)
    return panels


def _keep_look(owner: Figure | Axes, method: str) -> None:
    """Make the named method of this one figure or axes always run with the book's style, `LOOK`.

    Methods such as `legend` read Matplotlib's settings when they are called, which may be long
    after the figure was made.
    """
    setattr(owner, method, partial(_in_look, getattr(type(owner), method), owner))


def _in_look(method: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    with plt.rc_context(LOOK):
        return method(*args, **kwargs)


def keep_truetype(figure: Any) -> None:
    """Make this figure's `savefig` embed TrueType fonts, since publishers refuse Type 3 fonts."""
    figure.savefig = partial(_save, figure)


def _save(figure: Figure, fname: Any, **options: Any) -> None:
    # A PdfPages embeds its fonts when it is closed, so its pages must follow the global setting.
    fonts = {} if hasattr(fname, "savefig") else TRUETYPE
    with plt.rc_context(fonts):
        type(figure).savefig(figure, fname, **options)


def add_legend(owner: Any, handles: Sequence[Artist], names: Sequence[object], **how: Any) -> None:
    """Add a legend to a figure or axes, keeping even the names that begin with "_".

    Matplotlib would leave those names out. The options `how` are passed to `owner.legend`.
    """
    with plt.rc_context(LOOK):
        legend = owner.legend(handles, ["name"] * len(names), **how)
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(str(name))
