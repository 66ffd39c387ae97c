"""The whole loop, as a person goes through it."""

import csv
import json
import shutil
import threading

import pytest
from playwright.sync_api import expect, sync_playwright

from tabjax.document import text_grid
from tabjax.review.server import Server
from tabjax.review.teaching import Teaching
from tests.review import desk

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium was found; on Debian: apt-get install chromium")
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])


@pytest.fixture
def new_tab(browser, tmp_path, monkeypatch):
    desk.use_written_results(monkeypatch)
    desk.fill(tmp_path)
    faults = []
    with (
        desk.opened(tmp_path) as (session, pages),
        browser.new_context(viewport={"width": 1366, "height": 768}) as window,
    ):
        server = Server(session, pages, Teaching(session, pages))
        threading.Thread(target=server.run, daemon=True).start()
        window.on("weberror", lambda error: faults.append(error.error))
        window.on("request", lambda sent: sent.url.startswith(server.address.split("?")[0]) or faults.append(sent.url))
        window.set_default_timeout(60_000)

        def opened():
            tab = window.new_page()
            tab.goto(server.address)
            expect(tab.locator(".heading h2")).to_have_text("bad.words")
            return tab

        opened.session = session
        yield opened
    assert not faults


def settled(tab):
    expect(tab.locator("body")).to_have_attribute("aria-busy", "false")


def on_screen(tab, x, y):
    sheet = tab.locator(".sheet").bounding_box()
    return sheet["x"] + x * sheet["width"] / desk.WIDTH, sheet["y"] + y * sheet["height"] / desk.HEIGHT


def click(tab, x, y):
    tab.mouse.click(*on_screen(tab, x, y))
    settled(tab)


def drag(tab, start, end):
    tab.mouse.move(*on_screen(tab, *start))
    tab.mouse.down()
    tab.mouse.move(*on_screen(tab, *end))
    tab.mouse.up()
    settled(tab)


def value(tab, name):
    return tab.get_by_label(name, exact=True)


def test_an_invoice_is_corrected_confirmed_and_summarised(new_tab, tmp_path):
    tab = new_tab()
    expect(tab.locator(".verdict")).to_contain_text("Sum of the items: ")
    expect(value(tab, "Sender")).to_have_value("<b>Oak & Co</b>")
    expect(tab.locator(".row small").first).to_contain_text("<b>Oak & Co</b>")
    tab.keyboard.press("n")  # To the doubtful number.
    tab.keyboard.type("R-7002")
    tab.keyboard.press("Tab")
    settled(tab)
    expect(value(tab, "Issued")).to_be_focused()
    click(tab, 135, 50)  # On "March".
    expect(value(tab, "Issued")).to_have_value("2024-03-03")
    tab.keyboard.press("Escape")
    tab.keyboard.press("i")
    expect(value(tab, "Item 3 Description")).to_be_focused()
    drag(tab, (12, 150), (400, 151))
    expect(value(tab, "Item 3 Amount")).to_have_value("15.00")
    expect(tab.locator(".verdict li")).to_have_count(0)

    value(tab, "Total").fill("no number")
    tab.keyboard.press("Control+Enter")
    expect(tab.get_by_role("alert")).to_contain_text("cannot be read")
    expect(value(tab, "Total")).to_be_focused()
    assert not desk.stored(tmp_path, "bad").confirmed
    tab.keyboard.press("Escape")
    tab.keyboard.press("Enter")
    expect(tab.locator(".heading h2")).to_have_text("a.words")
    settled(tab)
    tab.keyboard.press("Enter")
    expect(tab.locator(".heading h2")).to_have_text("c.words")
    tab.keyboard.press("Control+z")
    expect(tab.locator(".heading h2")).to_have_text("a.words")
    settled(tab)

    new_tab.session.write_summaries()
    rows = csv.DictReader((tmp_path / "all-invoices.csv").read_text("utf-8-sig").splitlines())
    found = [[row[key] for key in ("invoice_id", "n_items", "confirmed", "corrected")] for row in rows]
    assert found[:2] == [["a", "3", "false", "false"], ["R-7002", "3", "true", "true"]]
    assert desk.stored(tmp_path, "bad").field("invoice_id").box == desk.text_box(0, 1)


def test_a_table_is_reshaped_removed_and_drawn(new_tab, tmp_path):
    def rows():
        return text_grid(desk.stored(tmp_path, "bad").tables[0])

    tab = new_tab()
    tab.get_by_role("button", name="Table 1").click()
    tab.get_by_label("Remove column cut 1").click()
    settled(tab)
    assert rows()[1] == ["Oak plank 1", "1 250,00", "1 250,00"]
    tab.keyboard.press("c")
    click(tab, 90, 110)
    assert rows()[1] == ["Oak plank", "1", "1 250,00", "1 250,00"]
    drag(tab, (90, 110), (32, 110))
    assert rows()[1][:2] == ["Oak", "plank 1"]
    drag(tab, (230, 90), (350, 90))
    tab.keyboard.press("m")
    expect(value(tab, "Row 1, column 3")).to_have_value("Price Sum")
    tab.get_by_label("Remove the table").click()
    settled(tab)
    tab.keyboard.press("t")
    drag(tab, (8, 78), (412, 162))
    expect(tab.locator(".grid")).to_be_visible()
    assert " ".join(text for row in rows() for text in row).count("1 250,00") == 2


def test_a_second_tab_cannot_overwrite_the_first(new_tab, tmp_path):
    first, second = new_tab(), new_tab()
    first.bring_to_front()
    value(first, "Kind").focus()
    value(first, "Kind").select_option("credit_note")
    expect(first.locator(".verdict h3")).to_contain_text("Corrected")
    second.bring_to_front()
    second.get_by_role("button", name="Confirm").click()
    expect(second.get_by_role("alert")).to_contain_text("changed elsewhere")
    expect(value(second, "Kind")).to_have_value("credit_note")
    assert not desk.stored(tmp_path, "bad").confirmed


def test_a_worse_model_is_reported_and_not_used(new_tab, monkeypatch):
    def train(teaching):
        groups = {"kept_aside": {"documents": 2, "before": {"errors": 1}, "after": {"errors": 7}}}
        (run := teaching._workspace / "run").mkdir()
        (run / "report.json").write_text(json.dumps({"groups": groups, "worse": "it errs more"}))
        return []

    monkeypatch.setattr(Teaching, "_train", train)
    tab = new_tab()
    new_tab.session.settings = desk.pipeline.Settings()
    tab.keyboard.press("Enter")
    expect(tab.locator(".heading h2")).to_have_text("a.words")
    tab.get_by_role("button", name="Teach").click()
    tab.get_by_role("button", name="Start").click()
    expect(tab.locator("#teaching")).to_contain_text("The old model stays, because the new one is worse: it errs more.")
    expect(tab.locator("#teaching tr").last).to_have_text("Kept aside (2)Errors17")
    assert new_tab.session.settings.model == "unified"
