"""Sphinx's settings for `make docs`. The sources are the repository's own Markdown pages.

The site must work from a folder with no network, so add nothing that loads a font, a script or
an index from elsewhere.
"""

import re
import shutil
import unicodedata
from pathlib import Path

import geodemog

project = "geodemog"
release = geodemog.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]

root_doc = "README"
include_patterns = ["*.md", "docs/**.md", "docs/reference/*.rst", "tests/published/README.md"]
exclude_patterns = [".*", "site"]
myst_heading_anchors = 4  # so that links to headings work as on a code host
myst_enable_extensions = ["html_image"]
suppress_warnings = ["misc.highlighting_failure"]  # there is no colouring for csv
smartquotes = False  # it would turn --flags into dashes, and curl the quotes of values

default_role = "code"
autodoc_default_options = {"members": True}
autodoc_typehints = "none"  # the docstrings give the types in words
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
maximum_signature_line_length = 100

html_theme = "furo"
html_title = f"geodemog {release}"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_search_summary = False  # excerpts are fetched, which a page in a folder may not do
html_copy_source = False
html_show_copyright = False


def add_contents(app, name, source):
    """List every page in the side bar: those that the README links to first, in its order."""
    if name != root_doc:
        return
    pages = app.env.found_docs - {name}
    reference = sorted(page for page in pages if page.startswith("docs/reference/"))
    # A page's last link is the one in the README's table of pages.
    links = reversed(re.findall(r"\]\(([^)#]+)\.md\)", source[0]))
    linked = [page for page in reversed(dict.fromkeys(links)) if page in pages]
    ordered = [*linked, *sorted(pages - {*linked, *reference})]
    parts = {
        "Manual": [page for page in ordered if page.startswith("docs/")],
        "Python reference": reference,
        "Project": [page for page in ordered if not page.startswith("docs/")],
    }
    for caption, part in parts.items():
        lines = ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *part, "```", ""]
        source[0] += "\n".join(lines)


def set_direction(app, name, template, context, doctree):
    """Lay a page out from right to left if most of its words, code aside, run that way."""
    if doctree is None:
        return
    words = re.sub(r"(?s)<(pre|code)\b.*?</\1>|<[^>]*>", "", context["body"])
    kinds = list(map(unicodedata.bidirectional, words))
    if kinds.count("R") + kinds.count("AL") > kinds.count("L"):
        code = re.search(r"(?:^|[/_.-])([a-z]{2})(?:/|$)", name)  # as in start_ar or ar/start
        language = code[1] if code else ""
        context["body"] = f'<div dir="rtl" lang="{language}">{context["body"]}</div>'


def hide_constructor(app, kind, name, thing, options, signature, returns):
    """Studies, figures and results are made by the functions, not by calling their classes."""
    return ("", None) if kind == "class" else None


def add_home_page(app, error):
    if error is None:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("html-page-context", set_direction)
    app.connect("autodoc-process-signature", hide_constructor)
    app.connect("build-finished", add_home_page)
