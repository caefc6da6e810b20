"""The pages as a browser shows them."""

import re
import shlex
import shutil

import pandas as pd
import pytest
from plain_prices import plain_prices

import hfboot as hf
from hfboot.cli import main

sync_api = pytest.importorskip("playwright.sync_api", reason="needs `pip install --group browser`")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")

PRICES = plain_prices()[: 79 * 300].rename_axis("time")
HOSTILE = "<img src=x onerror=alert(1)>\"'&amp;<script>alert(2)"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    (folder / "in").mkdir()
    for name, power in ((HOSTILE, 2), ("b9", 3), ("b10", 1)):
        (PRICES**power).rename(HOSTILE).to_csv(folder / "in" / f"{name}.csv")
    (folder / "in" / "<b>bad.csv").write_text("<i>nothing</i>")
    one = [str(folder / "in" / f"{HOSTILE}.csv"), "--market", str(folder / "in" / "b10.csv"), "--tz", "Asia/Tokyo"]
    assert main(["report", *one, "--seed", "1", "--out", str(folder / "one.html")]) == 0
    assert main(["report", *one, "--seed", "1", "--out", str(folder / "one.csv")]) == 0
    assert main(["report", str(folder / "in"), "--seed", "1", "--out", f"{folder}/out/"]) == 1
    return folder


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"))


def opened(browser, path, width=1200):
    page, events = browser.new_page(viewport={"width": width, "height": 800}), []
    for kind in ("dialog", "console", "pageerror"):
        page.on(kind, lambda event: events.append(event))
    page.on("request", lambda request: request.url.startswith(("data:", path.as_uri())) or events.append(request))
    page.goto(path.as_uri())
    assert events == []
    return page


@pytest.mark.parametrize("name", ["one.html", "out-overview.html"])
@pytest.mark.parametrize("width", [360, 1200])
def test_a_page_fits_loads_nothing_and_keeps_text_as_text(browser, folder, name, width):
    page = opened(browser, folder / name, width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert HOSTILE in page.inner_text("body")
    assert page.locator("b, i, [onerror]").count() == 0
    assert page.locator("script").count() == (name != "one.html")
    # A chart's text stays legible only if the chart is not shrunk by much.
    shrinking = page.evaluate("[...document.images].map(image => image.width / image.naturalWidth)")
    assert min(shrinking, default=1) > 0.75
    assert len(shrinking) == 11 * (name == "one.html")


def test_the_first_screen_answers_with_the_tables_figures(browser, folder):
    page, table = opened(browser, folder / "one.html"), pd.read_csv(folder / "one.csv")
    cards = page.locator(".card")
    assert max(box["y"] + box["height"] for box in (card.bounding_box() for card in cards.all())) < 800
    risk, outlook, volatile, jumps, beta, trust = cards.all_inner_texts()
    assert f"{(252 * table['variance'].median()) ** 0.5:.1%} a year" in volatile
    assert f"flags {(table['scan_pvalue'] <= 0.05).sum()} of 300 days" in jumps
    assert re.search(r"breached: \d+ of 240", risk)
    assert f"{(252 * hf.HAR(log=True).fit(table['variance']).forecast().estimate) ** 0.5:.1%} a year" in outlook
    assert "Asia/Tokyo" in page.inner_text("header")
    assert "2.00" in beta
    assert "no fault" in trust
    months = page.locator(".calendar td:not(:first-child)").all_inner_texts()
    assert sum(int(count) for count in months if count) == (table["scan_pvalue"] <= 0.05).sum()
    assert re.search(r"\s260\s+2021-12-31\s+0\s.*\n2022\s(?s:.*)\s40\s+2022-02-25", page.inner_text("body"))


def test_in_print_nothing_is_cut_off(browser, folder):
    page = opened(browser, folder / "one.html", 700)  # the width of an A4 page
    page.emulate_media(media="print")
    assert page.evaluate("document.documentElement.scrollWidth") <= 700
    assert page.pdf().startswith(b"%PDF")


def test_a_markets_table_sorts(browser, folder):
    page = opened(browser, folder / "out-overview.html")

    def after_a_click_on(heading):
        page.get_by_role("button", name=heading).click()
        return [name[:-4] for name in page.locator(".sortable td:first-child").all_inner_texts()]

    assert after_a_click_on("Volatility") == ["b9", HOSTILE, "b10"]
    assert after_a_click_on("Volatility") == ["b10", HOSTILE, "b9"]
    assert after_a_click_on("Asset") == [HOSTILE, "b9", "b10"]
    assert "<b>bad.csv" in page.inner_text(".words")


def test_an_asset_is_found_and_its_link_shows_its_figures(browser, folder):
    page = opened(browser, folder / "out-overview.html", 360)
    page.get_by_role("searchbox").fill("ONERROR")
    assert page.locator(".sortable tbody tr").count() == 1
    figures = page.locator(".sortable tbody td").all_inner_texts()[1:]
    page.locator(".sortable a").click()
    sync_api.expect(page.locator("dialog h2")).to_have_text(f"{HOSTILE}.csv")
    assert page.locator("dialog dd").all_inner_texts() == [figure for figure in figures if figure]
    assert shlex.split(page.inner_text("dialog pre"))[2] == str(folder / "in" / f"{HOSTILE}.csv")
    page.get_by_role("button", name="Close").click()
    sync_api.expect(page.locator("dialog")).to_be_hidden()
