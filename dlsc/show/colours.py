"""The colours of the book, each with one meaning. They are Okabe and Ito's colour-blind palette.

Attributes:
    WORKER: Blue: a worker.
    HELD: Sky blue: a dataset that a worker holds.
    STRAGGLER: Grey: a worker that is late.
    MASTER: Orange: the master, and what it demands.
    MARKED: Vermilion: what the text points at.
    PAPER: Black: the cost of the paper's scheme. On a dark background, use `ink()` instead.
    CONVERSE: Pink: a lower bound.
    OURS: Green: what goes beyond the paper.
    PALE: Light grey: a background.
    SHADES: Four colours from Paul Tol's palette, for series that have none of these meanings.
"""

import matplotlib

WORKER = "#0072B2"
HELD = "#56B4E9"
STRAGGLER = "#888888"
MASTER = "#E69F00"
MARKED = "#D55E00"
PAPER = "#000000"
CONVERSE = "#CC79A7"
OURS = "#009E73"
PALE = "#EEEEEE"
SHADES = ("#332288", "#999933", "#882255", "#44AA99")


def ink() -> str:
    """Return the colour of text in Matplotlib's current style.

    Returns:
        Black, or white in a style with a dark background.

    Example:
        >>> import matplotlib.pyplot as plt
        >>> from dlsc.show import colours
        >>> with plt.style.context("dark_background"):
        ...     colours.ink()
        'white'
    """
    return matplotlib.rcParams["text.color"]
