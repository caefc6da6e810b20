"""Photograph the demo's page as ``docs/report.png``. Needs Chromium, and ``pip install --group browser``."""

import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from hfboot.cli import main

with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
    main(["demo", "--out", f"{folder}/demo.html"])
    browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1100, "height": 830})
    page.goto(Path(folder, "demo.html").as_uri())
    page.screenshot(path=Path(__file__).parents[1] / "docs" / "report.png")
