"""The report in headless Chromium."""

import base64
import io
import json
import os
import re
import shutil

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from PIL import Image
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.support.wait import WebDriverWait

from aeq_transfer.outputs.report import write_report
from aeq_transfer.outputs.view import palette
from tests.programs import require
from tests.report.variants import HOSTILE_NAME, today
from tests.runs import make_run

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1100,1000"
)

MAP = """
const marks = Bokeh.documents[0].get_model_by_name("sites");
const view = Bokeh.index.get_one(Bokeh.documents[0].roots().find(plot => plot.renderers.includes(marks)));
"""
SITE_POSITION = f"""{MAP}
view.el.scrollIntoView();
const data = marks.data_source.data, row = data.site.indexOf(arguments[0]), box = view.el.getBoundingClientRect();
return [box.left + view.frame.x_scale.compute(data.x[row]), box.top + view.frame.y_scale.compute(data.y[row])];
"""
# Bokeh keeps its elements in shadow roots, where ordinary queries do not look.
DEEP_QUERY = """
const found = [], walk = root => {
  found.push(...root.querySelectorAll(arguments[0]));
  root.querySelectorAll("*").forEach(element => element.shadowRoot && walk(element.shadowRoot));
};
walk(document);
return found.map(element => element.textContent);
"""


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = require(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    # Given no driver, Selenium would download one.
    service = Service(require(shutil.which("chromedriver"), "ChromeDriver"))
    for flag in FLAGS.split() + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "WARNING", "performance": "ALL"})
    with webdriver.Chrome(options, service) as driver:
        yield driver


@pytest.fixture
def show(browser, tmp_path):
    def open_report(run):
        write_report(run, tmp_path / "report.html")
        browser.get("about:blank")
        browser.get_log("performance")
        browser.get((tmp_path / "report.html").as_uri())
        wait(browser, lambda: browser.execute_script("return Bokeh.documents[0]?.is_idle"))
        return browser

    return open_report


def wait(page, condition):
    return WebDriverWait(page, 60, poll_frequency=0.05).until(lambda _: condition())


def point_at(page, site):
    x, y = page.execute_script(SITE_POSITION, site)
    actions = ActionChains(page, duration=0)
    actions.w3c_actions.pointer_action.move_to_location(round(x), round(y))
    actions.perform()
    return round(x), round(y)


def tooltip(page):
    values = wait(page, lambda: page.execute_script(DEEP_QUERY, ".bk-tooltip-row-value"))
    labels = page.execute_script(DEEP_QUERY, ".bk-tooltip-row-label")
    return {label.strip(": "): value.strip() for label, value in zip(labels, values, strict=True)}


def in_miles(run):
    run.record["settings"]["units"] = {"results": "mi"}
    return run


@pytest.mark.parametrize("run", [make_run(), today(sites=False), in_miles(make_run())], ids=["design", "bare", "miles"])
def test_the_page_loads_with_no_console_message_and_requests_nothing_but_itself(show, run):
    page = show(run)
    events = [json.loads(entry["message"])["message"] for entry in page.get_log("performance")]
    urls = {event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"}
    assert {url for url in urls if not url.startswith("data:")} == {page.current_url}
    assert page.get_log("browser") == []


def test_pointing_at_a_site_shows_its_figures(show):
    page = show(make_run())
    point_at(page, "Ring road")
    assert tooltip(page) == {
        "Site": "Ring road",
        "Kind": "Park-and-Ride",
        "Works": "Expanded",
        "Spaces": "200",
        "Full": "50%",
        "People": "120",
        "Cost": "950,000",
    }


def test_a_site_named_like_a_script_stays_text_in_the_table_and_the_tooltip(show):
    page = show(make_run(site_name=HOSTILE_NAME))
    point_at(page, HOSTILE_NAME)
    assert tooltip(page)["Site"] == HOSTILE_NAME
    assert HOSTILE_NAME in page.find_element("id", "sites").text
    assert page.execute_script("return window.hacked") is None
    assert page.execute_script(DEEP_QUERY, "img") == []
    assert page.get_log("browser") == []


def test_the_map_draws_each_kind_in_its_colour_and_can_be_dragged_and_zoomed(show):
    page = show(make_run())
    x, y = point_at(page, "Café square")
    picture = np.asarray(Image.open(io.BytesIO(page.get_screenshot_as_png())).convert("RGB")) / 255
    assert picture[y, x - 3] == pytest.approx(to_rgb(palette.KIND_COLOURS["bike_ride"]), abs=0.01)

    ActionChains(page, duration=50).click_and_hold().move_by_offset(30, 0).move_by_offset(30, 0).release().perform()
    wait(page, lambda: page.execute_script(SITE_POSITION, "Café square")[0] > x + 25)

    width = f"{MAP} return view.model.x_range.end - view.model.x_range.start"
    before = page.execute_script(width)
    ActionChains(page).key_down(Keys.CONTROL).scroll_from_origin(ScrollOrigin.from_viewport(x, y), 0, -200).key_up(
        Keys.CONTROL
    ).perform()
    wait(page, lambda: page.execute_script(width) < 0.9 * before)


def test_it_prints_on_a_few_pages_with_its_plots_and_no_wider_than_a4(show):
    page = show(make_run())
    pdf = base64.b64decode(page.print_page())
    assert 3 <= len(re.findall(rb"/Type\s*/Page\b", pdf)) <= 10
    assert len(re.findall(rb"/Subtype\s*/Image", pdf)) >= 4
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    width = page.execute_script("return document.querySelector('main').getBoundingClientRect().width")
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert width / 96 * 25.4 <= 210 - 2 * 14
