"""Each kind of report in headless Chromium, with scripts off. `cropcurve` and `chromium` must be on the PATH."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CALLS = {
    "demo": ["run", ROOT / "config/demo.toml"],
    "fit": ["fit", ROOT / "tests/released/stored/curves.csv"],
    "simulate": ["simulate", ROOT / "tests/released/stored/experiment.toml"],
}
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reports")
    for name, call in CALLS.items():
        subprocess.run(["cropcurve", *call, "--out", folder / name], check=True)
    return folder


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield browser.new_context(java_script_enabled=False, viewport={"width": 390, "height": 844}).new_page()
        browser.close()


@pytest.mark.parametrize("name", CALLS)
def test_it_stands_alone_fits_a_phone_and_links_to_its_files(reports, page, name):
    address, messages, requests = (reports / name / "report.html").as_uri(), [], []
    page.on("console", lambda message: messages.append(message.text))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    assert (messages, requests, page.locator("script").count()) == ([], [address], 0)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    assert "`" not in page.inner_text("body")
    for link in page.locator("a").evaluate_all("links => links.map(link => link.getAttribute('href'))"):
        assert page.locator(link).count() == 1 if link.startswith("#") else (reports / name / link).is_file(), link
    assert page.locator("figure:not(:has(input)), figure:not(:has(a[href$='.csv']))").count() == 0


def test_values_show_on_hover_and_by_keyboard_and_are_the_table_s(reports, page):
    page.goto((reports / "demo/report.html").as_uri())

    def shown():
        script = "all => all.filter(text => getComputedStyle(text).opacity == 1).map(text => text.textContent)"
        return page.locator(".drawing span").evaluate_all(script)

    assert shown() == []
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert [text.split(" · ")[0] for text in shown()] == ["Temperature (°C) 1.5"]

    page.locator(".drawing input").nth(33).hover()
    [text] = shown()
    with (reports / "demo/tables/curves.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if (row["estimator"], row["temperature"]) == ("fpls", "33"))
    value = next(part for part in text.split(" · ") if part.startswith("FPLS")).split(": ")[1]
    assert float(value.replace("−", "-")) == pytest.approx(float(row["estimate"]), rel=0.01)

    page.emulate_media(media="print")
    assert page.locator(".drawing input:visible, nav:visible").count() == 0
