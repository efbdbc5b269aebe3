"""An interactive display with sliders for K, N, Nr, Kc and M, and a choice of stragglers."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import lru_cache
from math import ceil, comb
from typing import TYPE_CHECKING

import numpy as np

from .. import limits
from ..bounds.program import cutset, cutset_formula
from ..inputs.parameters import computation_cost, integer, label
from ..notation import braces
from ..scheme import NotDecodable, Scheme, describe
from ..scheme.paper_scheme import paper_scheme
from ..search.design import design
from . import colours, figures, live

if TYPE_CHECKING:
    import ipywidgets

# The explorer should answer in about a second. Up to these sizes, all but a few settings do.
MOST_K = 24
MOST_N = 6
MOST_SUBPROBLEMS = 40  # if the paper's scheme needs more sub-problems, `design` builds the scheme
MOST_SOLVED = 7  # up to this N + Nr the plotted bound is `cutset`, and above it `cutset_formula`

REMEMBERED = 64  # the number of settings that are cached, so that moving a slider back is quick
DEMAND_RANGE = 10**6  # F's random entries are below this; the range is wide so that F is generic
MESSAGE_RANGE = 10  # the messages' symbols are below this, so that F W stays below the prime
MESSAGE_LENGTH = 12

WORKING = "<b>Working…</b> The picture below is still that of the last setting."


class Explorer:
    """Sliders for the problem's sizes, with the scheme, its cost and the bounds for a random F.

    In a running notebook the explorer shows its controls, and elsewhere it shows a still picture.
    It needs ipywidgets. The arguments are the values that the controls start from.

    Args:
        K: The number of datasets, up to 24.
        N: The number of workers, up to 6.
        Nr: The number of workers whose answers must be enough, up to N.
        Kc: The number of combinations demanded, up to K.
        stragglers: The labels of the workers that are late.
        M: The most datasets that a worker may hold, up to K. By default it is the least that K, N
            and Nr allow. Its slider returns to the least M whenever that value or K changes.

    Attributes:
        sliders: The slider for each of "K", "Kc", "N", "Nr" and "M". Set a slider's `value` to
            move it, and the display follows.
        late: For each worker's label, the button that makes it late.
        cheapest: The checkbox that asks for the scheme of `dlsc.design` in place of the paper's.
            Where the paper has no scheme, or a very large one, a ticked box says so instead.
        picture: The assignment and the costs, as PNG.
        text: Whether the workers decode, and what each sends, as HTML with LaTeX.
        widget: The one widget that contains the controls, the picture and the text.

    Raises:
        TypeError: If a size or a label is not an integer.
        ValueError: If a size is outside its slider's range, or a straggler is not a worker.

    Example:
        >>> from dlsc import show
        >>> explorer = show.explorer(K=6, N=3, Nr=2, Kc=1, stragglers=[2])
        >>> "Workers {1, 3} decode correctly" in explorer.text.value
        True
    """

    def __init__(
        self,
        K: int = 12,
        N: int = 4,
        Nr: int = 3,
        Kc: int = 3,
        stragglers: Collection[int] = (),
        M: int | None = None,
    ) -> None:
        import ipywidgets

        self.sliders: dict[str, ipywidgets.IntSlider] = {
            "K": _slider("K", K, most=MOST_K),
            "Kc": _slider("Kc", Kc, most=K),
            "N": _slider("N", N, most=MOST_N),
            "Nr": _slider("Nr", Nr, most=N),
        }
        least_M = computation_cost(None, K, N, Nr)
        self.sliders["M"] = _slider("M", least_M if M is None else M, least=least_M, most=K)
        computation_cost(M, K, N, Nr)  # refuses too small an M, which a slider would just clamp

        self.late: dict[int, ipywidgets.ToggleButton] = {}
        for n in range(1, MOST_N + 1):
            self.late[n] = ipywidgets.ToggleButton(description=f"{n} is late")
        for n in stragglers:
            self.late[label(n, "worker", N)].value = True

        self.cheapest = ipywidgets.Checkbox(description="use dlsc.design (ours)", indent=False)
        # This box is shown instead of `cheapest` when the paper's scheme is not available.
        self._forced = ipywidgets.Checkbox(True, disabled=True, indent=False)
        self._forced.layout.width = "auto"
        self._status = ipywidgets.HTML(layout={"height": "2em"})
        self._fitting = False
        self.picture = ipywidgets.Image(layout={"max_width": "900px"})
        self.text = ipywidgets.HTMLMath()

        self.lines = [
            ipywidgets.HBox([self.sliders["K"], self.sliders["Kc"]]),
            ipywidgets.HBox([self.sliders["N"], self.sliders["Nr"]]),
            ipywidgets.HBox(),  # `_update` fills it with the slider for M and a checkbox
            ipywidgets.HBox(),  # `_update` fills it with the buttons of N workers
        ]
        self.widget = ipywidgets.VBox([*self.lines, self._status, self.picture, self.text])

        for control in *self.sliders.values(), self.cheapest, *self.late.values():
            control.observe(self._update, "value")
        self._update()

    def _update(self, _change: object = None) -> None:
        """Redraw the picture and the text for the current values of the sliders and buttons."""
        if self._fitting:  # changing a slider's range may move it, which calls this method again
            return
        self._status.value = WORKING
        self._fitting = True
        try:
            self._fit_ranges()
        finally:
            self._fitting = False

        sizes = {name: slider.value for name, slider in self.sliders.items()}
        reason = _why_not_the_papers(**sizes)
        self._forced.description = f"dlsc.design (ours): {reason}"
        self.lines[-2].children = [self.sliders["M"], self._forced if reason else self.cheapest]
        buttons = list(self.late.values())
        self.lines[-1].children = buttons[: sizes["N"]]

        late = frozenset(n for n, button in self.late.items() if button.value)
        picture, text = view(**sizes, late=late, ours=self.cheapest.value)
        self.picture.value = picture
        self.text.value = text
        self._status.value = ""

    def _fit_ranges(self) -> None:
        """Limit the slider for Kc to K, that for Nr to N, and that for M to the values allowed.

        M runs from the least computation cost up to K. If that range changes, M moves to the least.
        """
        K, Kc, N, Nr, M = self.sliders.values()
        Kc.max = K.value
        Nr.max = N.value
        least = computation_cost(None, K.value, N.value, Nr.value)
        if (M.min, M.max) != (least, K.value):
            # Send the limits and the value together. A browser that got the limits first would
            # clamp the old value to them, and send that value back.
            with M.hold_sync(), M.hold_trait_notifications():
                M.min = least
                M.max = K.value
                M.value = least

    def _ipython_display_(self) -> None:
        """Display the widgets, with a still picture for viewers that cannot run them."""
        from IPython.display import Image

        setting = ", ".join(f"{name} = {slider.value}" for name, slider in self.sliders.items())
        alt = f"The assignment, and the cost against Kc beside its bounds, at {setting}."
        live.display_with_still(self.widget, Image(bytes(self.picture.value), alt=alt))


def _slider(name: str, value: int, *, least: int = 1, most: int) -> "ipywidgets.IntSlider":
    import ipywidgets

    limits.check(name, integer(value, name), most, "start within the explorer's slider")
    return ipywidgets.IntSlider(
        value, min=least, max=most, description=name, continuous_update=False
    )


@lru_cache(REMEMBERED)
def view(
    K: int, Kc: int, N: int, Nr: int, M: int, late: frozenset[int], ours: bool
) -> tuple[bytes, str]:
    """Return the explorer's picture (PNG) and text (HTML with LaTeX) for one setting.

    The demand is random. `late` is the set of stragglers, and `ours` asks for the scheme of
    `dlsc.design` in place of the paper's.
    """
    scheme, whose = _scheme(K, Kc, N, Nr, M, ours)
    on_time = [n for n in range(1, N + 1) if n not in late]
    verdict = _verdict(scheme, on_time)
    curve, kind = _converse_curve(K, N, Nr, M)
    bound = f"M = {M}, cut-set {kind} (ours): {curve[Kc]}"

    left, right = figures.axes(2, size=(9, 4.1))
    title = f"{verdict}\nM = {scheme.M}"
    figures.assignment(scheme.assignment, left, stragglers=late, title=title)
    left.tick_params(labelsize=8)

    built = {f"built here ({whose}): {scheme.cost}": {Kc: scheme.cost}}
    figures.costs(K, N, Nr, built, right)
    values = list(curve.values())
    right.plot(list(curve), values, color=colours.CONVERSE, linewidth=2.5, zorder=1, label=bound)
    right.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=2)

    summary = f"<p><b>{verdict}.</b> This scheme is {whose}. {scheme}</p><p>For {bound}.</p>"
    return live.png(right.figure), summary + _what_is_sent(scheme, on_time)


@lru_cache(REMEMBERED)
def _scheme(K: int, Kc: int, N: int, Nr: int, M: int, ours: bool) -> tuple[Scheme, str]:
    """Build a scheme for a random F, and return it with the words "ours" or "the paper's".

    The scheme is the paper's, unless `ours` is true or the explorer cannot build the paper's at
    these parameters. Then it comes from `dlsc.design`.
    """
    rng = np.random.default_rng([K, Kc])
    F = rng.integers(DEMAND_RANGE, size=(Kc, K))
    if ours or _why_not_the_papers(K, Kc, N, Nr, M):
        return design(F, N, Nr, M=M), "ours"
    return paper_scheme(F, N, Nr), "the paper's"


def _why_not_the_papers(K: int, Kc: int, N: int, Nr: int, M: int) -> str | None:
    """Return the reason why the explorer cannot show the paper's scheme, or None if it can."""
    if M > computation_cost(None, K, N, Nr):
        return "the paper has no scheme at this M"
    subproblem_rows = ceil(K / N) * Nr
    if comb(Kc, subproblem_rows) > MOST_SUBPROBLEMS:
        return "the paper's scheme is too large here"
    return None


def _verdict(scheme: Scheme, workers: Collection[int]) -> str:
    """Encode random messages, decode from these workers alone, and describe the outcome."""
    rng = np.random.default_rng(0)
    W = rng.integers(MESSAGE_RANGE, size=(scheme.K, MESSAGE_LENGTH))
    X = scheme.encode_all(W)
    try:
        decoded = scheme.decode({n: X[n] for n in workers})
    except NotDecodable:
        if not workers:
            return "No worker answers"
        return f"Workers {braces(workers)} cannot decode"
    if np.array_equal(decoded, np.asarray(scheme.F) @ W):
        return f"Workers {braces(workers)} decode correctly"
    return f"Workers {braces(workers)} decode WRONGLY"


def _converse_curve(K: int, N: int, Nr: int, M: int) -> tuple[Mapping[int, Fraction], str]:
    """Return the cut-set lower bound on the cost for each Kc, and a word for how it was found.

    The word is "bound" if a linear program was solved, which is done only for few workers. It is
    "formula" if a quicker formula was used, which may be weaker.
    """
    every_Kc = range(1, K + 1)
    if N + Nr <= MOST_SOLVED:
        return {Kc: cutset(K, N, Nr, Kc, M) for Kc in every_Kc}, "bound"
    return {Kc: cutset_formula(K, N, Nr, Kc, M) for Kc in every_Kc}, "formula"


def _what_is_sent(scheme: Scheme, workers: Collection[int]) -> str:
    """Return HTML with a paragraph for each of these workers, which says what the worker sends."""
    text = ""
    for n in workers:
        sent = describe.sends(scheme.code, n).replace("\n", "<br>")
        text += f"<p>Worker {n} sends {sent}</p>"
    if r"\ast" in text:
        text += "<p>A star stands for a long number.</p>"
    return text
