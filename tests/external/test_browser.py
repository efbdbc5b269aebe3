"""The book as a reader sees it, in headless Chromium. Run by `make test-browser`."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

import nbformat
import pytest
from bs4 import BeautifulSoup
from external.browser import DESKTOP, PHONE, settle, visit
from playwright.sync_api import expect

import dlsc
from dlsc import show
from tools.book import LINK, SITE, slug
from tools.execute import NOTEBOOKS, ROOT

SOURCES = [*NOTEBOOKS, *sorted(ROOT.glob("docs/*.md"))]
PAGES = ["index", "api/public", "api/paper", "api/beyond"]
PAGES += [path.relative_to(ROOT).with_suffix("").as_posix() for path in SOURCES]


@cache
def text_of(url_path):
    return Path(unquote(url_path)).read_text(encoding="utf-8")


@cache
def parsed(path):
    return BeautifulSoup(text_of(str(path)), "html.parser")


def target(folder, address):
    """The element that a link from this folder lands on, without the wait for its page."""
    file, _, anchor = address.partition("#")
    assert anchor, f"{address} opens at its top"
    return parsed((folder / file).resolve()).find(id=anchor)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_offline_at_both_widths(name, page):
    visit(page, name)
    page.evaluate("document.querySelectorAll('article details').forEach(part => part.open = true)")
    article = page.locator("article.bd-article")
    assert page.refused == [] and page.errors == []
    assert "$" not in article.evaluate(TEXT_OUTSIDE_CODE)
    assert article.locator(".math:not(:has(mjx-container))").all_inner_texts() == []
    assert article.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    for figure in article.locator("img").evaluate_all(FIGURES):
        assert figure["opens"] and ".png" not in figure["alt"], figure
        assert len(figure["alt"].split()) >= 3, f"give this figure a title or a comment: {figure}"
    for size in DESKTOP, PHONE:
        page.set_viewport_size(size)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        page.evaluate(NEXT_FRAMES)
        assert article.evaluate(CUT_IN_SILENCE) == []
    for link in map(urlsplit, page.evaluate("[...document.links].map(link => link.href)")):
        if link.scheme == "file":
            assert Path(unquote(link.path)).is_file(), link
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in text_of(link.path), link


def test_the_contents_are_in_parts_and_open_on_a_phone(page):
    page.set_viewport_size(PHONE)
    visit(page, "index")
    page.locator(".primary-toggle:visible").click()
    parts = page.locator(".bd-docs-nav .caption:visible")
    expect(parts).to_contain_text(["The paper", "Its proofs and limits", "Beyond", "Manual"])
    expect(page.locator(".bd-docs-nav a[href^=notebooks]:visible")).to_have_count(len(NOTEBOOKS))
    page.locator(".bd-docs-nav a[href^='notebooks/03']:visible").click()
    expect(page.locator("article h1")).to_contain_text("3. ")


def test_the_outline_closes_on_a_phone_after_a_choice(page):
    page.set_viewport_size(PHONE)
    visit(page, "notebooks/01-middle-regime")
    page.locator(".secondary-toggle:visible").click()
    link = page.locator(".page-toc a", has_text="Summary")
    link.click()
    expect(link).not_to_be_in_viewport(timeout=10_000)
    expect(page.locator("#summary > h2")).to_be_in_viewport(timeout=10_000)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_chapter_says_how_to_run_it_and_its_download_is_the_notebook(path, page):
    page.goto((SITE / "notebooks" / f"{path.stem}.html").as_uri())
    note = page.locator(".how-to-run")
    expect(note).to_contain_text("make lab")
    with page.expect_download() as download:
        note.get_by_text("download the notebook").click()
    assert download.value.suggested_filename == path.name
    assert download.value.path().read_bytes() == path.read_bytes()


def test_a_formula_is_marked_as_cut_only_while_it_is(page):
    visit(page, "notebooks/06-coded-caching")
    article, notes = page.locator("article.bd-article"), page.locator(".cut-note")
    page.set_viewport_size(PHONE | {"width": 280})
    expect(notes.first).to_be_visible()
    page.add_style_tag(content=".cut-note { display: none !important }")
    assert article.evaluate(CUT_IN_SILENCE) != []  # so the test of every page can fail
    page.set_viewport_size(DESKTOP | {"width": 1900})
    expect(notes).to_have_count(0, timeout=10_000)


def test_the_book_follows_the_systems_dark_setting(page):
    for scheme in "dark", "light":
        page.emulate_media(color_scheme=scheme)
        visit(page, "index")
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)


def search(page, query):
    page.goto(f"{(SITE / 'search.html').as_uri()}?q={quote(query)}")
    return page.locator("ul.search li")


def test_search_finds_a_chapter_and_a_function(page):
    visit(page, "index")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("virtual datasets")
    page.keyboard.press("Enter")
    page.locator("ul.search a[href*='05-virtual-datasets']").first.click()
    expect(page.locator("article h1")).to_contain_text("5. ")
    assert search(page, "encode_all").first.locator("a").inner_text().endswith(".encode_all")
    assert page.refused == []


def test_each_statement_is_the_first_hit_for_its_name(page):
    claims = (ROOT / "docs" / "claims.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\w+ [\dA-Z]+) \|(.*)", claims, re.MULTILINE)
    assert len(rows) >= 24
    for name, row in rows:
        chapter, heading = LINK.search(row).groups()
        address = search(page, name).first.locator("a").get_attribute("href")
        assert address.startswith(f"notebooks/{Path(chapter).stem}.html#"), name
        title = target(SITE, address).find(["h1", "h2", "h3", "h4"]).text.rstrip("#")
        assert slug(title).endswith(slug(heading or "")), name
    search(page, "Theorem 4").first.locator("a").click()
    page.wait_for_load_state()
    settle(page)
    expect(page.locator(":target > :is(h1, h2, h3, h4)")).to_be_in_viewport(timeout=10_000)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Table 1", "Table I"),
        ("Thm 4", "Theorem 4"),
        ("Theorem4", "Theorem 4"),
        ("Fig. 1", "Figure 1"),
    ],
)
def test_search_takes_a_statement_as_people_type_it(typed, meant, page):
    hits = search(page, meant).all_inner_texts()
    assert hits and search(page, typed).all_inner_texts() == hits


def test_search_puts_a_function_above_the_pages_that_mention_it(page):
    assert search(page, "design").first.locator("a").inner_text().endswith("dlsc.design")


def test_search_heeds_the_number(page):
    assert search(page, "Theorem 99").count() == 0
    assert "none" in page.locator(".search-summary").inner_text()
    for name in "Theorem 4", "Table I", "Appendix A":
        marked = search(page, name).locator("mark").all_inner_texts()
        assert {text.lower() for text in marked} == {name.lower()}


@pytest.mark.parametrize("query", ["Example 1", "Lemma 2", "converse", "null space", "cost"])
def test_excerpts_are_plain_prose(query, page):
    hits = search(page, query).all_inner_texts()
    assert len(hits) > 1
    assert [hit for hit in hits if re.search(r"\\[(\[a-z]|\$|Code: |\.ipynb|\[source", hit)] == []


def test_solutions_and_code_are_folded_under_bars_that_say_what_they_hold(page):
    visit(page, f"notebooks/{NOTEBOOKS[1].stem}")
    cells = nbformat.read(NOTEBOOKS[1], 4).cells
    folded = [cell.source for cell in cells if "hide-input" in cell.metadata.get("tags", [])]
    bars = page.locator("article details.hide > summary").all_inner_texts()
    assert folded and [bar.strip() for bar in bars] == [
        source.splitlines()[0].replace("#", "Code:", 1) for source in folded
    ]
    for label in "Solution", "Code: ":
        part = page.locator("article details", has=page.locator("summary", has_text=label)).first
        expect(part.locator("pre").first).to_be_hidden()
        part.locator("summary").click()
        expect(part.locator("pre").first).to_be_visible()


def test_a_link_to_a_function_lands_on_it():
    followed = 0
    for name in PAGES:
        path = SITE / f"{name}.html"
        for code in parsed(path).select("article a[href*='dlsc/'] code:first-child"):
            address = code.find_parent("a")["href"]
            definition = rf"\b(def|class) {re.escape(code.text.split('.')[-1])}\b"
            listing = parsed((path.parent / address.partition("#")[0]).resolve())
            if re.search(definition, listing.article.text):
                assert re.search(definition, target(path.parent, address).text), address
                followed += 1
    assert followed


def test_the_reference_leads_to_the_docstrings_and_they_to_the_source(page):
    visit(page, "docs/reference")
    links = page.locator("article a[href*='public.html#']")
    linked = set(links.evaluate_all("links => links.map(link => link.hash.slice(1))"))
    assert {"dlsc.design", "dlsc.Scheme.encode", "dlsc.bounds.cutset"} <= linked
    assert {"dlsc.paper.encode", "dlsc.paper.decode"} <= linked  # they share a method's name
    page.locator("article a[href$='#dlsc.Scheme.decode']").first.click()
    assert re.findall("[“”‘’]", page.locator("article.bd-article").inner_text()) == []
    for module in dlsc.paper, dlsc.bounds, dlsc.baselines, show:
        for name in module.__all__:
            if callable(getattr(module, name)):
                assert page.locator(f"[id='{module.__name__}.{name}']").count() == 1, name
    page.locator(":target").get_by_text("[source]").click()
    expect(page.locator(":target")).to_contain_text("def decode(")


def test_the_explorer_is_a_picture_in_the_book(page):
    visit(page, "notebooks/11-explorer")
    expect(page.locator(".cell", has_text="show.explorer(").first.locator("img")).to_be_visible()


TEXT_OUTSIDE_CODE = """article => {
    const copy = article.cloneNode(true);
    copy.querySelectorAll("pre, code, .math").forEach(node => node.remove());
    return copy.textContent;
}"""
FIGURES = """images => images.map(image => (
    {alt: image.alt, opens: image.closest("a")?.href == image.src, file: image.src}
))"""
NEXT_FRAMES = """async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
}"""
# What passes the edge of the text, or of a box around it. That box must scroll, and stand under a
# note that says so.
CUT_IN_SILENCE = """article => {
    const right = node => node.getBoundingClientRect().right;
    const overflow = node => getComputedStyle(node).overflowX;
    const isSilentlyCut = (node, box = node) => {
        const isCut = box == node ? box.scrollWidth > box.clientWidth + 3
                                  : right(node) > right(box) + 3;
        if (box == article) return isCut;
        if (!isCut || overflow(box) == "visible") return isSilentlyCut(node, box.parentElement);
        const note = box.previousElementSibling;
        const isSaid = note?.matches(".cut-note") && note.checkVisibility();
        return overflow(box) != "auto" || !isSaid;
    };
    return [...article.querySelectorAll("mjx-math, table, img, pre, p, dt, code")]
        .filter(node => isSilentlyCut(node))
        .map(node => node.parentElement.textContent.slice(0, 80));
}"""
