"""Sphinx's settings for the book. `python -m tools.book` gathers its sources and builds it."""

from tools.source_pages import linkcode_resolve  # noqa: F401 (Sphinx reads it from this file)

project = "dlsc"
extensions = [
    "myst_nb",
    "sphinx.ext.autodoc",
    "sphinx.ext.linkcode",
    "sphinx.ext.napoleon",
    "sphinx-mathjax-offline",
    "tools.links",
    "tools.search",
    "tools.source_pages",
]
exclude_patterns = ["README.md"]  # the front page includes it

# Read Markdown as JupyterLab and GitHub do.
myst_enable_extensions = ["dollarmath"]
myst_dmath_allow_labels = False
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # "integer" in a docstring is code

nb_execution_mode = "off"  # tools.book runs the notebooks
nb_render_markdown_format = "myst"
nb_merge_streams = True

add_module_names = False
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_typehints = "none"
default_role = "code"
toc_object_entries_show_parents = "hide"

html_theme = "sphinx_book_theme"
html_title = "Distributed linearly separable computation"
templates_path = ["templates"]
html_static_path = ["site"]
html_css_files = ["book.css"]
html_js_files = ["cut.js", "outline.js"]
html_context = {"default_mode": "auto"}
html_domain_indices = False
html_copy_source = False
html_theme_options = {
    "footer_content_items": ["extra-footer.html"],
    "extra_footer": "After the paper by Wan, Sun, Ji and Caire. We are independent of them.",
    "home_page_in_toc": True,
    "navbar_persistent": [],  # the sidebar has the search already
    "show_toc_level": 2,
    "toc_title": "On this page",
    "use_download_button": False,  # each chapter has a link of its own, which works from a disk
    "use_fullscreen_button": False,
}
