"""Widgets that leave a still picture where they cannot run.

A widget needs a running kernel. JupyterLab saves only a reference to the widget, and shows an error
in its place when the notebook is opened again, even if the same output also holds a picture. So the
picture is an output of its own, and a style sheet shows the widget while it runs and the picture
otherwise.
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

# A cell's outputs are the widget, this note and the picture, in that order. The widget's output has
# the CSS class `lm-Panel`, and contains an element of class `dlsc-live` only while the widget runs.
NOTE = f"""<div class="dlsc-still"><style>
.jp-OutputArea-child:has(+ * .dlsc-still) .jp-OutputArea-output.lm-Panel:not(:has(.dlsc-live)),
.jp-OutputArea-child:has(.dlsc-live) + *,
.jp-OutputArea-child:has(.dlsc-live) + * + * {{ display: none !important }}
</style><em>{CAPTION}</em></div>"""


def display_with_still(widget: "ipywidgets.Box", still: object) -> None:
    """Display a widget, and a figure or image that is shown instead where the widget cannot run."""
    from IPython.display import display

    widget.add_class("dlsc-live")
    display(widget, include=[WIDGET])
    display({"text/html": NOTE, "text/plain": CAPTION}, raw=True)
    display(still)


def png(figure: Figure) -> bytes:
    """Return the figure as PNG, and close it so that a notebook does not show it a second time."""
    file = io.BytesIO()
    figure.savefig(file, format="png")
    plt.close(figure)
    return file.getvalue()


def slider(
    draw: Callable[[float], object], name: str, start: float, least: float, most: float, step: float
) -> None:
    """Display a slider above a figure that is drawn again whenever the slider moves.

    `draw` takes the slider's value and makes a new figure. The slider is called `name`, begins at
    `start`, and runs from `least` to `most`.
    """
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
