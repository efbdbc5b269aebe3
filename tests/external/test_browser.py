"""What a reader sees, in headless Chromium. Run by `make test-browser`."""

import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
SITE = ROOT / "build" / "html"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
expect.set_options(timeout=90_000)


@pytest.fixture(scope="module")
def browser():
    names = "chromium", "chromium-browser", "google-chrome"
    path = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, names)), None)
    assert path, "install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def page(browser):
    """A page that reaches files and loopback only; `page.refused` lists what else it asked for."""
    page = browser.new_page(viewport={"width": 1200, "height": 1400})
    page.refused = []

    def refuse(route):
        page.refused.append(route.request.url)
        route.abort()

    page.route(lambda url: urlsplit(url).hostname not in (None, "127.0.0.1"), refuse)
    yield page
    page.close()


@pytest.fixture
def lab(tmp_path):
    shutil.copy(ROOT / "notebooks" / "11-explorer.ipynb", tmp_path)
    folders = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("RUNTIME", "CONFIG")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--ip=127.0.0.1", "--port=0"]
    command += ["--allow-root", "--LabApp.news_url=", "--LabApp.extension_manager=readonly"]
    command += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders) as server:
        try:
            while not any(tmp_path.glob("RUNTIME/jpserver-*.html")):
                assert server.poll() is None
                time.sleep(0.1)
            info = json.loads(next(tmp_path.glob("RUNTIME/jpserver-*.json")).read_text())
            yield f"{info['url']}lab/tree/11-explorer.ipynb?token={info['token']}"
        finally:
            server.terminate()


def test_the_explorer_answers_its_controls(lab, page):
    page.goto(lab)
    expect(page.locator(".jp-OutputArea img").first).to_be_visible()  # the stored picture
    expect(page.locator("#jp-main-statusbar")).to_contain_text("Idle")
    page.locator(".jp-CodeCell .cm-content").first.click()
    page.keyboard.press("Control+Enter")
    text = page.locator(".widget-htmlmath").first
    expect(text).to_contain_text("Workers {1, 3, 4} decode correctly")
    picture = page.locator("img.widget-image").first
    before = picture.get_attribute("src")

    page.get_by_label("use dlsc.design").check()
    expect(text).to_contain_text("Cost 6")
    page.locator(".noUi-handle").nth(1).press("ArrowRight")
    expect(text).to_contain_text("(12, 4, 3, 4)")
    page.get_by_role("button", name="3 is late").click()
    expect(text).to_contain_text("Workers {1, 4} cannot decode")
    expect(text.locator("mjx-container").first).to_be_visible()
    assert picture.get_attribute("src") != before
    page.screenshot(path=ROOT / "build" / "explorer.png")
    assert page.locator("[data-mime-type*=stderr], [data-mime-type*=error]").all_inner_texts() == []


def test_there_is_a_page_for_each_source():
    sources = [*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("docs/*.md")]
    assert {page.stem for page in SITE.glob("**/*.html")} == {"index", *(s.stem for s in sources)}


@pytest.mark.parametrize("path", sorted(SITE.glob("**/*.html")), ids=lambda path: path.stem)
def test_a_page_renders_offline(path, page):
    page.goto(path.as_uri())
    page.evaluate("new Promise(done => MathJax.Hub.Register.StartupHook('End', () => done()))")
    assert page.refused == [] and "$" not in page.locator("main").evaluate(TEXT_OUTSIDE_CODE)
    assert page.locator(".MathJax").count() == page.locator("script[type^='math/tex']").count()
    assert page.locator(".merror, .noError, .MathJax_Error").count() == 0
    assert page.evaluate(CUT_OFF) == []
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    for link in map(urlsplit, page.evaluate("[...document.links].map(link => link.href)")):
        if link.scheme == "file":
            target = Path(unquote(link.path)).read_text(encoding="utf-8")
            assert not link.fragment or f'id="{link.fragment}"' in target, link


TEXT_OUTSIDE_CODE = """main => {
    const copy = main.cloneNode(true);
    copy.querySelectorAll(".highlight, script").forEach(node => node.remove());
    return copy.textContent;
}"""
CUT_OFF = """[...document.querySelectorAll("html, main div, main pre")]
    .filter(node => node.clientWidth && node.scrollWidth > node.clientWidth + 2)
    .map(node => node.innerText.slice(0, 80))"""
