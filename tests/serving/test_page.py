"""The page, in Chromium."""

import shutil

import pytest

import treeshift

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu"])


@pytest.fixture
def page(browser, client):
    """On a narrow screen. It may raise no error, and fetch nothing from elsewhere."""
    page, faults, fetched = browser.new_page(viewport={"width": 320, "height": 640}), [], []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(client.url)
    expect(page.get_by_role("option")).to_have_count(4)
    yield page
    page.close()
    assert not faults
    assert all(url.startswith(client.url) for url in fetched)


def parse(page, text, pattern=""):
    page.get_by_label("Text", exact=True).fill(text)
    page.get_by_label("Search pattern").fill(pattern)
    page.get_by_role("button", name="Parse").click()


def test_all_is_done_by_keyboard(page):
    expect(page.locator("textarea")).to_be_focused()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.type("The old owl caught a mouse in the barn. It left.")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("status")).to_have_text("2 sentences")
    expect(page.get_by_label("Dependencies of sentence 1")).to_contain_text("nsubj")
    expect(page.get_by_label("Constituents of sentence 1")).to_contain_text("VP")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.type("PP < NP\n")
    expect(page.get_by_role("status")).to_have_text("2 sentences, 1 match")
    expect(page.get_by_role("listitem")).to_have_text("in the barn")
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    assert download.value.suggested_filename == "parsed.conllu"
    assert [len(each) for each in treeshift.read(download.value.path())] == [10, 3]
    page.keyboard.press("Tab")
    expect(page.get_by_label("Dependencies of sentence 1")).to_be_focused()


def test_text_stays_text(page):
    text = '<img src=x onerror="alert(1)"> & </text><script>alert(2)</script>'
    parse(page, text, "{}")
    expect(page.get_by_role("status")).to_contain_text("matches")
    expect(page.locator("h2").first).to_contain_text("<img src=x")
    expect(page.locator("main img, main script, parsererror")).to_have_count(0)
    parse(page, "Owls hunt.", "{<img src=x>")
    expect(page.get_by_role("alert")).to_contain_text("<img src=x>")
    expect(page.locator("main img, section")).to_have_count(0)


def test_a_model_can_be_chosen_and_warnings_are_shown(page):
    parse(page, "猫头鹰在夜里捕捉老鼠。")
    expect(page.get_by_role("alert")).to_contain_text("never saw this text's script")
    page.get_by_label("Model").select_option("constituents-full")
    parse(page, "Owls hunt.")
    expect(page.locator("h3")).to_have_text(["Constituents"])
    expect(page.locator("#error")).to_be_empty()
