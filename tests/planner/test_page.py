"""The page, in a real browser."""

import shutil

import pytest

import tb2lp
from tests.planner.conftest import NAMES

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(BROWSER is None, reason="needs Chromium")


@pytest.fixture
def visit(tmp_path):
    """Open a report. It must ask for no other file, and raise no error."""
    from playwright.sync_api import sync_playwright

    asked, errors = [], []
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=BROWSER).new_context(offline=True).new_page()
        page.on("request", lambda request: asked.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))

        def opened(model, values, array):
            model.report(values, array, tmp_path / "rota.html")
            page.goto((tmp_path / "rota.html").as_uri())
            return page

        yield opened
    assert (asked, errors) == ([(tmp_path / "rota.html").as_uri()], [])


def cell(page, block, row, column):
    return page.locator("table.grid").nth(block).locator("tbody tr").nth(row).locator("td").nth(column)


def test_a_cell_shows_its_rules_and_a_rule_its_cells(ward, visit):
    page = visit(ward.model, ward.values, ward.shift)
    assert page.title() == page.inner_text("h1") == "<i>Ward</i> & co"
    assert page.locator("i, u, img, th b").count() == 0
    assert page.locator("table.grid").first.locator("tbody th").all_text_contents()[:5] == NAMES
    cell(page, 0, 4, 2).hover()
    assert page.inner_text("#tip").splitlines() == ["007, Sa 02-27", "<u>wishes</u>: 2.5"]
    cell(page, 0, 4, 3).hover()
    assert "No rule is broken" in page.inner_text("#tip")
    page.get_by_role("button", name="=SUM(A1)").click()
    assert page.locator("td.chosen").all_text_contents() == ["early", "night"] * 2
    page.get_by_role("button", name="cover").press("Enter")
    assert page.locator("td.chosen").count() == 5 and page.locator("#tip").is_hidden()
    page.keyboard.press("Escape")
    assert page.locator("td.chosen").count() == 0


def test_a_long_roster_is_cut_into_blocks_that_fit_a_printed_page(visit):
    model = tb2lp.Model()
    shift = model.add_array("shift", [[f"nurse {at}" for at in range(20)], 100], ["off", "night"])
    model.prefer(shift["nurse 17", 93] == "off", 3, name="late wish")
    page = visit(model, {shift: "night"}, shift)
    page.get_by_role("button", name="late wish").click()
    page.locator("td.chosen").hover()
    assert page.inner_text("#tip").splitlines() == ["nurse 17, 93", "late wish: 3"]
    page.emulate_media(media="print")
    widths = page.eval_on_selector_all("table.grid", "tables => tables.map(one => one.offsetWidth)")
    assert len(widths) == 4 and max(widths) < 980  # A letter page in landscape, less its margins.
