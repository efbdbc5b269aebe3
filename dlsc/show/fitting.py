"""Keeps the numbers and the axis labels in a drawing of a matrix from overlapping."""

from itertools import pairwise
from typing import Any

from matplotlib.artist import Artist

SMALLEST_FONT = 5.5  # points
FILL = 0.86  # the share of a tile's width and height that its number may take


class Fitter(Artist):
    """An invisible Matplotlib artist that fits the text in a drawing of a matrix to its tiles.

    A tile is the square of one entry. It is one unit wide, and its number is a text whose `gid` is
    "tile". The artist acts each time that its axes are drawn, since only then is a tile's size on
    the page known. A number that does not fit is shrunk, and one that would become unreadable is
    replaced by dots. Tick labels that would overlap are skipped evenly.
    """

    zorder = -1  # so that it runs before the text is drawn

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        room = FILL * ax.bbox.width / ax.viewLim.width
        for number in (text for text in ax.texts if text.get_gid() == "tile"):
            box = number.get_window_extent(renderer)
            size = number.get_fontsize() * min(room / max(box.size), 1)
            number.set_fontsize(max(size, SMALLEST_FONT))
            if size < SMALLEST_FONT:
                number.set_text("…")
                ax.set_xlabel(ax.get_xlabel() or "dots: no room for the number", size="small")
        for names in ax.get_xticklabels(), ax.get_yticklabels():
            boxes = [name.get_window_extent(renderer).expanded(1.2, 0.9) for name in names]
            step = 1
            while any(one.overlaps(other) for one, other in pairwise(boxes[::step])):
                step += 1
            for i, name in enumerate(names):
                name.set_alpha(0 if i % step else 1)
