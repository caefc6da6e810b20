"""Photograph a simulated market's morning page as ``docs/morning.png``. Run ``python -m tools.draw_morning``."""

import shutil
import tempfile
from pathlib import Path

import pandas as pd
from playwright.sync_api import sync_playwright

import hfboot as hf
from benchmarks.morning import OPTIONS, nights
from hfboot.cli import main

with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
    hf.Store(Path(folder, "store")).update(pd.concat(nights(200)), workers=1, **OPTIONS)
    main(["show", f"{folder}/store", "--out", f"{folder}/morning.html"])
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1100, "height": 980})
    page.goto(Path(folder, "morning.html").as_uri())
    page.screenshot(path=Path(__file__).parents[1] / "docs" / "morning.png")
