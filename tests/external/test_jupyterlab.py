"""The chapters as JupyterLab shows them, in headless Chromium. Run by `make test-browser`."""

import itertools
import json
import os
import re
import subprocess
import sys
import time

import nbformat
import pytest
from external.browser import LAPTOP, visit
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect

from dlsc.show import live
from tools.execute import NOTEBOOKS, ROOT, is_folded

# What each formula reads, from the MathML that MathJax keeps for screen readers. Its versions
# differ on where they put the invisible sign for applying a function.
FORMULAS = """page => [...page.querySelectorAll("mjx-container")]
    .map(formula => formula.querySelector("mjx-assistive-mml").textContent)
    .map(text => text.replaceAll("\\u2061", ""))"""
TOO_WIDE = """page => [...page.querySelectorAll(".cm-scroller, .jp-RenderedMarkdown pre")]
    .filter(code => code.scrollWidth > code.clientWidth + 1)
    .map(code => code.textContent.slice(0, 80))"""
RECORD_TEXTS = """widget => {
    widget.texts = [];
    new MutationObserver(() => widget.texts.push(widget.innerText))
        .observe(widget, {childList: true, subtree: true});
}"""
ERRORS = "[data-mime-type*=stderr], [data-mime-type*=error]"
STILLS = ".jp-OutputArea-child:has(.dlsc-still) + * img:visible"


def count_stills(chapter):
    outputs = [output for cell in chapter.cells for output in cell.get("outputs", [])]
    return sum(output.get("data", {}).get("text/html") == live.NOTE for output in outputs)


WITH_WIDGETS = [
    path for path in NOTEBOOKS if re.search(b"dlsc-still|ipywidgets", path.read_bytes())
]


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A function from a notebook to the address of a new copy of it, on a server of our own."""
    root = tmp_path_factory.mktemp("lab")
    settings = root / "SETTINGS" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    all_cells_at_once = json.dumps({"windowingMode": "none"})
    (settings / "tracker.jupyterlab-settings").write_text(all_cells_at_once)
    folders = {f"JUPYTER_{name}_DIR": str(root / name) for name in ("RUNTIME", "CONFIG", "DATA")}
    folders |= {f"JUPYTERLAB_{name}_DIR": str(root / name) for name in ("SETTINGS", "WORKSPACES")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", "--port=0"]
    command += ["--allow-root", "--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with subprocess.Popen(command, cwd=root, env=os.environ | folders) as server:
        try:
            while not any(root.glob("RUNTIME/jpserver-*.html")):
                assert server.poll() is None
                time.sleep(0.1)
            info = json.loads(next(root.glob("RUNTIME/jpserver-*.json")).read_text())
            names = (f"{number}.ipynb" for number in itertools.count())

            def address(notebook):
                name = next(names)
                nbformat.write(notebook, root / name)
                return f"{info['url']}lab/tree/{name}?reset&token={info['token']}"

            yield address
        finally:
            server.terminate()


def choose(page, menu, item):
    page.locator(".lm-MenuBar-itemLabel", has_text=menu).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_chapter_looks_as_it_does_in_the_book(path, lab, page):
    visit(page, f"notebooks/{path.stem}")
    in_the_book = page.locator("article.bd-article").evaluate(FORMULAS)
    assert in_the_book

    page.set_viewport_size(LAPTOP)
    chapter = nbformat.read(path, 4)
    page.goto(lab(chapter))
    notebook = page.locator(".jp-Notebook")
    expect(notebook.locator("mjx-container")).to_have_count(len(in_the_book))
    assert notebook.evaluate(FORMULAS) == in_the_book

    folded = [cell for cell in chapter.cells if is_folded(cell)]
    expect(notebook.locator(".jp-InputPlaceholder:visible")).to_have_count(len(folded))
    notebook.evaluate("page => page.querySelectorAll('details').forEach(part => part.open = true)")
    assert notebook.evaluate(TOO_WIDE) == []


@pytest.mark.parametrize("path", NOTEBOOKS[1:7], ids=lambda path: path.stem)
def test_the_examples_result_is_on_the_first_screen_or_just_after(path, lab, page):
    page.set_viewport_size(LAPTOP)
    page.goto(lab(nbformat.read(path, 4)))
    table = page.locator(".jp-OutputArea table").first
    for part in page.locator(".jp-RenderedMarkdown").first, table:
        expect(part).not_to_contain_text("$")  # it is typeset
    screen = page.locator(".jp-Notebook").bounding_box()
    screens_down = (table.bounding_box()["y"] - screen["y"]) / screen["height"]
    page.screenshot(path=ROOT / "build" / f"opening-{path.stem}.png")
    assert screens_down <= 1.75
    assert "in the paper" in table.inner_text()


def open_and_run(page, address):
    page.goto(address)
    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    choose(page, "Run", "Run All Cells")


@pytest.fixture
def explorer(lab, page):
    """The widget of a notebook that has nothing else to run."""
    cell = new_code_cell("from dlsc import show\nshow.explorer(stragglers=[2])")
    kernel = nbformat.read(NOTEBOOKS[0], 4).metadata
    open_and_run(page, lab(new_notebook(cells=[cell], metadata=kernel)))
    widget = page.locator(".dlsc-live")
    expect(widget).to_contain_text("Workers {1, 3, 4} decode correctly")
    return widget


def drag(widget, name, share):
    """Move a slider with the mouse to this share of its length."""
    label = widget.page.get_by_text(name, exact=True)
    slider = widget.locator(".widget-slider", has=label)
    track = slider.locator(".noUi-base")
    size = track.bounding_box()
    place = {"x": share * size["width"], "y": size["height"] / 2}
    slider.locator(".noUi-handle").drag_to(track, target_position=place, force=True)
    return slider.locator(".widget-readout")


def test_the_explorer_answers_its_controls(explorer, page):
    picture = explorer.locator("img")
    before = picture.get_attribute("src")
    explorer.get_by_label("use dlsc.design").check()
    expect(explorer).to_contain_text("Cost 6")
    explorer.locator(".noUi-handle").nth(1).press("ArrowRight")
    expect(explorer).to_contain_text("(12, 4, 3, 4)")
    explorer.get_by_role("button", name="3 is late").click()
    expect(explorer).to_contain_text("Workers {1, 4} cannot decode")
    expect(explorer.locator("mjx-container").first).to_be_visible()
    assert picture.get_attribute("src") != before
    page.screenshot(path=ROOT / "build" / "explorer.png")
    assert page.locator(ERRORS).all_inner_texts() == []


def test_m_returns_to_its_least_and_the_box_says_whose_scheme_is_shown(explorer):
    box = explorer.get_by_role("checkbox")
    expect(drag(explorer, "K", 3 / 23)).to_have_text("4")
    expect(explorer).to_contain_text("(4, 4, 3, 3)")
    explorer.get_by_role("button", name="2 is late").click()  # it queues behind any stray message
    expect(explorer).to_contain_text("Workers {1, 2, 3, 4} decode")
    assert "For M = 2," in explorer.inner_text() and "is the paper's" in explorer.inner_text()
    expect(box).not_to_be_checked()

    expect(drag(explorer, "M", 0.5)).to_have_text("3")
    expect(explorer).to_contain_text("This scheme is ours")
    expect(explorer).to_contain_text("the paper has no scheme at this M")
    expect(box).to_be_checked()


def test_the_explorer_says_that_it_works_until_the_picture_is_new(explorer):
    explorer.evaluate(RECORD_TEXTS)
    drag(explorer, "K", 3 / 23)
    expect(explorer).to_contain_text("(4, 4, 3, 3)")
    expect(explorer).not_to_contain_text("Working")
    texts = explorer.evaluate("widget => widget.texts")
    assert any("Working" in text and "(12, 4, 3, 3)" in text for text in texts)


@pytest.mark.parametrize("path", WITH_WIDGETS, ids=lambda path: path.stem)
def test_a_slider_moves_its_picture_and_a_saved_chapter_reopens_with_a_still(path, lab, page):
    chapter = nbformat.read(path, 4)
    address = lab(chapter)
    open_and_run(page, address)
    widgets, stills = page.locator(".dlsc-live:visible"), page.locator(STILLS)
    expect(widgets).to_have_count(count_stills(chapter))
    expect(page.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    expect(stills).to_have_count(0)
    picture = widgets.first.locator("img")
    before = picture.get_attribute("src")
    widgets.first.locator(".noUi-handle").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)

    with page.expect_response(lambda answer: "widget-view" in (answer.request.post_data or "")):
        choose(page, "File", "Save Notebook")
    with page.expect_response(lambda answer: answer.request.method == "DELETE"):
        choose(page, "Kernel", "Shut Down Kernel")
    page.goto(address)
    dead = page.get_by_text("model not found")  # JupyterLab has given up on each widget
    expect(dead).to_have_count(count_stills(chapter))
    expect(dead.locator("visible=true")).to_have_count(0)
    expect(stills).to_have_count(count_stills(chapter))
    stills.first.scroll_into_view_if_needed()
    page.screenshot(path=ROOT / "build" / f"reopened-{path.stem}.png")
