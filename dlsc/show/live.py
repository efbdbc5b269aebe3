"""Widgets that leave a still picture where they cannot run.

A widget lives in its kernel. JupyterLab saves only a reference to it, and on the next visit puts
an error in its place, whatever else that output offers. So the picture is an output of its own,
and a style sheet shows the widget while it runs and the picture otherwise.
"""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
from matplotlib.figure import Figure

if TYPE_CHECKING:
    import ipywidgets

WIDGET = "application/vnd.jupyter.widget-view+json"

CAPTION = "A still picture. The controls appear when this cell runs in JupyterLab."

# The outputs are the widget, this note and the picture. A widget's output is an `lm-Panel`, which
# holds a `dlsc-live` only while it runs.
NOTE = f"""<div class="dlsc-still"><style>
.jp-OutputArea-child:has(+ * .dlsc-still) .jp-OutputArea-output.lm-Panel:not(:has(.dlsc-live)),
.jp-OutputArea-child:has(.dlsc-live) + *,
.jp-OutputArea-child:has(.dlsc-live) + * + * {{ display: none !important }}
</style><em>{CAPTION}</em></div>"""


def display_with_still(widget: "ipywidgets.Box", still: object) -> None:
    """Display a widget, and the figure or image that stands in for it."""
    from IPython.display import display

    widget.add_class("dlsc-live")
    display(widget, include=[WIDGET])
    display({"text/html": NOTE, "text/plain": CAPTION}, raw=True)
    display(still)


def png(figure: Figure) -> bytes:
    """The figure as PNG. It is closed, so that a notebook does not show it a second time."""
    file = io.BytesIO()
    figure.savefig(file, format="png")
    plt.close(figure)
    return file.getvalue()


def slider(
    draw: Callable[[float], object], name: str, start: float, least: float, most: float, step: float
) -> None:
    """Display a slider above the new figure that `draw` makes for each of its values."""
    import ipywidgets

    def figure_at(value: float) -> Figure:
        draw(round(value, 10))  # a browser's steps of 0.1 add up to 0.9999999999999999
        return plt.gcf()

    first = figure_at(start)
    control = ipywidgets.FloatSlider(start, min=least, max=most, step=step, description=name)
    picture = ipywidgets.Image(value=png(first), width=round(100 * first.get_figwidth()))

    def redraw(_change: object) -> None:
        picture.value = png(figure_at(control.value))

    control.observe(redraw, "value")
    display_with_still(ipywidgets.VBox([control, picture]), first)
