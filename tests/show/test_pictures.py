from fractions import Fraction
from itertools import combinations

import galois
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_rgb

import dlsc
from dlsc import show
from dlsc.show import colours

plt.switch_backend("agg")


@pytest.fixture
def ax():
    yield show.axes()
    plt.close("all")


def fills(ax):
    return [to_rgb(patch.get_facecolor()) for patch in ax.patches if patch.get_fill()]


def test_each_entry_is_written_on_its_tile(ax):
    GF = galois.GF(2**31 - 1, compile="python-calculate")
    show.tiles(GF([[2, 0], [4, 1]]) / -GF(2), ["F_1", "F_2"], ax, title="halves")
    ax.figure.canvas.draw()  # Matplotlib reads the LaTeX only now
    written = {text.get_position(): text.get_text() for text in ax.texts}
    assert written == {(1, 1): "$-1$", (2, 1): "$0$", (1, 2): "$-2$", (2, 2): "$-1/2$"}
    assert [label.get_text() for label in ax.get_xticklabels()] == ["$W_{1}$", "$W_{2}$"]
    assert ax.yaxis_inverted() and ax.get_title() == "halves"


def test_a_row_takes_its_colour_from_its_name_unless_it_is_late(ax):
    show.tiles(np.ones((5, 1), int), ["F_1", "G_1", "X_1", "W'_1", "X_2"], ax, late=[5])
    roles = colours.MASTER, colours.SHADES[2], colours.WORKER, colours.HELD, colours.STRAGGLER
    assert fills(ax) == [to_rgb(colour) for colour in roles]


def test_columns_are_counted_from_one_and_zeros_are_pale(ax):
    show.tiles([[0, 5, 5]], ["F_1"], ax, lacked=[2], virtual=[3])
    zero, lacked, _, frame = ax.patches
    assert fills(ax)[1:] == [to_rgb(colours.MASTER), to_rgb(colours.SHADES[2])]
    assert zero.get_facecolor()[3] < lacked.get_facecolor()[3]
    assert (frame.get_center()[0], to_rgb(frame.get_edgecolor())) == (2, to_rgb(colours.MARKED))


@pytest.mark.parametrize(("N", "Nr"), [(1, 1), (3, 2), (6, 4), (5, 1), (5, 5)])
def test_a_workers_dots_are_beside_the_datasets_that_it_holds(ax, N, Nr):
    show.circle(N, Nr, ax)
    centres = np.array([patch.center for patch in ax.patches])
    dotted = [line for line in ax.lines if line.get_marker() == "o"]
    drawn = {}
    for n, line in enumerate(dotted, 1):
        nearest = np.argmax(line.get_xydata() @ centres.T, axis=1)
        drawn[n] = tuple(sorted(nearest + 1))
    assert drawn == dict(dlsc.paper_scheme([1] * N, N, Nr).assignment)


def test_the_circle_marks_workers_and_virtual_places(ax):
    show.circle(3, 2, ax, names=["A", "B", "C"], virtual=[3], marked=[2])
    arcs = [line.get_color() for line in ax.lines if line.get_marker() != "o"]
    assert arcs == [colours.WORKER, colours.MARKED, colours.WORKER]
    assert fills(ax) == [to_rgb(c) for c in (colours.HELD, colours.HELD, colours.SHADES[2])]
    assert [text.get_text() for text in ax.texts] == ["$A$", "$B$", "$C$", "1", "2", "3"]


@pytest.mark.parametrize(("style", "ink"), [("default", "black"), ("dark_background", "white")])
@pytest.mark.parametrize("draw", [lambda: show.tiles([[1, 0]], ["F_1"]), lambda: show.circle(3, 2)])
def test_text_suits_the_style(draw, style, ink):
    with plt.style.context(style):
        draw()
        assert {to_rgb(text.get_color()) for text in plt.gca().texts} == {to_rgb(ink)}
    plt.close()


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: show.tiles([[1, 2]], ["F_1", "F_2"]), "1 × 2, but there are names for 2 rows"),
        (lambda: show.tiles([[1, 2]], ["F_1"], columns=["A"]), "and 1 columns"),
        (lambda: show.tiles([[1, 2]], ["F_1"], lacked=[0]), "lacked must be from 1 to 2, not 0"),
        (lambda: show.tiles([[1, 2]], ["F_1"], late=[2]), "late must be from 1 to 1, not 2"),
        (lambda: show.circle(3, 4), "Nr must be from 1 to 3, not 4"),
        (lambda: show.circle(3, 2, marked=[0]), "marked must be from 1 to 3, not 0"),
        (lambda: show.circle(3, 2, names=["A"]), "3 places, but 1 names"),
    ],
)
def test_a_slip_is_named_before_anything_is_drawn(draw, message):
    figures = plt.get_fignums()
    with pytest.raises(ValueError, match=message):
        draw()
    assert plt.get_fignums() == figures


def overprinted(texts):
    boxes = [text.get_window_extent() for text in texts if text.get_alpha() != 0]
    assert boxes
    return any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_a_long_number_keeps_within_its_tile_or_is_left_out_with_a_note():
    ax = show.axes(size=(2.6, 1.3))
    row = [Fraction(-1346, 67), Fraction(11669, 335), -12345, 10**18]
    show.tiles([row], ["X_1"], ax)
    ax.figure.canvas.draw()
    assert not overprinted(ax.texts)
    written = [text.get_text() for text in ax.texts]
    assert written == [r"$\frac{-1346}{67}$", r"$\frac{11669}{335}$", "$-12345$", "…"]
    assert "no room" in ax.get_xlabel()
    plt.close()


def test_small_tiles_overprint_neither_their_numbers_nor_their_names():
    left, right = show.axes(2, size=(6, 2))
    show.tiles(np.arange(-12, 12).reshape(2, 12), ["X_{1,1}", "X_{1,2}"], left)
    show.assignment({1: range(1, 24), 2: [1]}, right)
    left.figure.canvas.draw()
    for texts in left.texts, left.get_xticklabels(), right.get_xticklabels():
        assert not overprinted(texts)
    assert left.texts[-1].get_text() == "$11$"
    plt.close()


def test_a_picture_that_fits_loses_nothing(ax):
    show.tiles([[1, -20, 3]], ["F_1"], ax)
    ax.figure.canvas.draw()
    assert [text.get_fontsize() for text in ax.texts] == [plt.rcParams["font.size"]] * 3
    assert [name.get_alpha() for name in ax.get_xticklabels()] == [1] * 3 and not ax.get_xlabel()
