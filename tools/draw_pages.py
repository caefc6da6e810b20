"""Photograph the report, the overview and the morning page of the simulated market, for ``docs``.

Needs Chromium, and ``pip install --group browser``.
"""

import io
import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import hfboot as hf
from hfboot.cli import main

DOCS = Path(__file__).resolve().parents[1] / "docs"
PAGES = {"report": "demo.html", "overview": "simulated-overview.html", "morning": "morning.html"}
HEIGHTS = {"report": 830, "overview": 1180, "morning": 920}


def _write_pages() -> None:
    hf.simulate.market(rng=1).bars().to_parquet("bars.parquet")
    main(["demo", "--out", "demo.html"])
    main(["report", "bars.parquet", "--seed", "1", "--workers", "1", "--out", "simulated/"])
    main(["update", "store", "bars.parquet", "--market", "INDEX", "--seed", "1", "--workers", "1"])
    main(["show", "store", "--date", "2024-06-12", "--out", "morning.html"])  # the central bank spoke that day


with tempfile.TemporaryDirectory() as folder, chdir(folder):
    _write_pages()
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
        for name, file in PAGES.items():
            page = browser.new_page(viewport={"width": 1100, "height": HEIGHTS[name]}, device_scale_factor=1.5)
            page.goto(Path(folder, file).as_uri())
            picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
            picture.quantize(method=Image.Quantize.MAXCOVERAGE).save(DOCS / f"{name}.png", optimize=True)
