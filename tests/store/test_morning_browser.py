"""The morning page as a browser shows it."""

import shutil

import numpy as np
import pytest
from morning_market import DATES, HOSTILE, ODD, SESSION, prices_of, show, store_in

import hfboot as hf
from hfboot._base.errors import collecting_warnings

pytest.importorskip("deltalake")
sync_api = pytest.importorskip("playwright.sync_api", reason="needs `pip install --group browser`")
pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    return store_in(tmp_path_factory)[0]


@pytest.fixture(scope="module")
def path(store):
    return show(store, store.parent / "page.html")


@pytest.fixture(scope="module")
def browser():
    with sync_api.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def opened(browser):
    """Open pages that must raise no alert, log no error and load nothing, whatever is done to them."""
    events = []

    def open_page(path, width=1200, fragment="", **options):
        page = browser.new_page(viewport={"width": width, "height": 800}, **options)
        for kind in ("dialog", "console", "pageerror"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda request: request.url.startswith(("data:", path.as_uri())) or events.append(request))
        page.goto(path.as_uri() + fragment)
        return page

    yield open_page
    for context in browser.contexts:
        context.close()
    assert events == []


def history(page):
    page.wait_for_selector("dialog[open] table")
    return page.evaluate("[...dialog.querySelectorAll('tbody tr')].map(row => [...row.cells].map(c => c.textContent))")


def close(page):
    page.keyboard.press("Escape")
    page.wait_for_url("**#-")


@pytest.mark.parametrize("width", [360, 1200])
def test_the_page_fits_and_keeps_text_as_text(opened, path, width):
    page = opened(path, width)
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    page.wait_for_selector("#all table")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert HOSTILE in page.inner_text(".cards")
    assert "\u202e" not in page.inner_text("body")
    shrinking = page.evaluate("[...document.images].map(image => image.width / image.naturalWidth)")
    assert len(shrinking) == 7
    assert min(shrinking) > 0.75
    for symbol in (HOSTILE, *ODD):
        name = symbol.replace("\u202e", "\\u202e")
        page.locator("#all").get_by_role("link", name=name, exact=True).click()
        assert len(history(page)) == len(DATES)
        assert page.text_content("dialog h2") == name
        assert page.evaluate("dialog.scrollWidth <= dialog.clientWidth && dialog.offsetWidth <= innerWidth")
        assert page.locator("[onerror]").count() == 0
        assert page.locator("script").count() == 1
        close(page)


def test_a_history_has_the_stores_figures(opened, path, store):
    days = hf.Store(store).days("LOSS").set_index("date")
    days["volatility"] = np.sqrt(252 * days["variance"])
    days["clear"] = hf.Store(store).jumps("LOSS").groupby("date")["clear"].sum().reindex(days.index, fill_value=0)
    forms = {"close_to_close": "+z.2%", "value_at_risk": ".2%", "volatility": ".1%", "beta": "z.2f", "clear": ".0f"}
    expected = [
        [str(date.date()), *("" if np.isnan(day[name]) else format(day[name], form) for name, form in forms.items())]
        for date, day in days[::-1].iterrows()
    ]
    page = opened(path, fragment="#symbol=LOSS")
    assert history(page) == expected
    assert page.locator("dialog figure").first.locator("circle[fill='#c8372d']").count() == days["breach"].sum()
    assert "NaN" not in page.inner_html("dialog")


def test_closing_a_history_keeps_the_place(opened, path):
    page = opened(path)
    link = page.locator("#the-data").get_by_role("link", name="GONE")
    link.scroll_into_view_if_needed()
    place = page.evaluate("scrollY")
    assert place > 800
    for leave in (page.go_back, page.get_by_role("button", name="Close").click, lambda: page.mouse.click(5, 5)):
        link.click()
        assert history(page)[0] == [str(DATES[-1].date()), *[""] * 5]
        leave()
        page.wait_for_function("() => !dialog.open && !location.hash.includes('GONE')")
        assert page.evaluate("scrollY") == place


def test_a_symbol_is_found_by_its_name(opened, path):
    page = opened(path)
    page.fill("#finder input", " wild")
    page.keyboard.press("Enter")
    assert history(page)
    assert page.inner_text("dialog h2") == "WILD"
    assert "no such symbol" in opened(path, fragment="#symbol=%3Cb%3E%zz").inner_text("dialog")


def test_the_table_of_all_symbols_sorts_with_the_unknown_last(opened, path, store):
    page = opened(path)
    page.click("#all summary")
    heading = page.locator("#all th", has_text="Return")
    heading.click()
    assert page.inner_text("#all td") == HOSTILE
    heading.click()
    names = page.locator("#all td:first-child").all_inner_texts()
    assert (names[0], names[-1]) == ("LOSS", "GONE")
    forecast = hf.Store(store).days("LOSS")["next_value_at_risk"].iloc[-1]
    assert page.inner_text("#all td:last-child") == f"{forecast:.2%}"
    assert page.locator("#all p button").is_hidden()


def test_the_page_can_be_read_with_no_script_and_in_print(opened, path):
    page = opened(path, 700, java_script_enabled=False)
    page.emulate_media(media="print")
    assert "LOSS" in page.inner_text("#value-at-risk")
    assert page.evaluate("document.documentElement.scrollWidth") <= 700


def test_five_thousand_symbols_make_a_short_page(opened, tmp_path):
    random = np.random.default_rng(1)
    returns = random.normal(0, 2e-3, (1, 27, 5000)) + random.normal(0, 1e-3, (27, 1))
    returns[0, 20] -= 0.03
    returns[0, 10, 4321] = 0.2
    frame = prices_of(returns, DATES[:1], [f"S{number}" for number in range(5000)], "15min")
    frame = frame.melt(var_name="symbol", value_name="price", ignore_index=False).reset_index()
    with collecting_warnings():
        hf.Store(tmp_path / "store").update(frame, questions="variance,jumps", **SESSION)
    path = show(tmp_path / "store", tmp_path / "page.html")
    assert path.stat().st_size < 1e6

    page = opened(path)
    assert page.evaluate("document.documentElement.scrollHeight") < 4 * 800
    assert max(card.bounding_box()["y"] + card.bounding_box()["height"] for card in page.locator(".card").all()) < 800
    assert "chance alone would flag 250" in page.inner_text("#single-jumps")
    page.click(".leaders a")
    assert history(page)[0][2] == f"{np.sqrt(252 * hf.Store(tmp_path / 'store').days('S4321')['variance'][0]):.1%}"
    close(page)
    page.click("#all summary")
    page.locator("#all th", has_text="Volatility").click()
    assert page.inner_text("#all td") == "S4321"
    assert page.locator("#all tbody tr").count() == 100
    assert page.inner_text("#all p button") == "Show all 5,000"
