"""The site. Build it with ``sphinx-build -W docs build/site``, after ``pip install ".[cli]" --group docs``."""

import sys
from pathlib import Path

import hfboot as hf

sys.path.append(str(Path(__file__).with_name("_ext")))

project = "hfboot"
copyright = "2026, the hfboot developers"
release = hf.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinxcontrib.katex",
    "pictures",
    "reference",
]

html_theme = "pydata_sphinx_theme"
html_title = f"hfboot {release}"
html_theme_options = {
    "header_links_before_dropdown": 7,
    "navbar_align": "left",
    "navbar_persistent": ["search-button"],
    "collapse_navigation": True,
}
html_sidebars = {"index": []}
html_show_sourcelink = False
html_static_path = ["_static"]

# Browsers draw MathML themselves, so formulas need no network, and our stylesheet can stand in for KaTeX's.
katex_options = 'output: "mathml", throwOnError: false'
katex_css_path = "site.css"
html_js_files = ["formulas.js"]

default_role = "py:obj"
myst_heading_anchors = 3
myst_enable_extensions = ["dollarmath"]
autodoc_typehints = "none"
autosummary_generate = False
numpydoc_show_class_members = False
toc_object_entries_show_parents = "hide"
