"""The live page in headless Chromium, with real masters on the bus."""
import json
import os
import re
import shutil
import signal
import urllib.request

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

from support.masters import Mbpoll, Refused
from support.program import ROOT, wait_for
from support.raw import as_bytes, mbap
from support.surface import request
from support.traces import write_trace

HOSTILE = '<img src=x onerror="document.title=1"></td>&amp;\u2028'
VOLTAGE = "tr[data-name=voltage_a]"

# Lets a test stand in for the emulator: `answers` replaces routes, and `emit` adds an event.
STAND_IN = r"""
const real = fetch;
window.answers = {};
window.fetch = async (path, options) => {
  if (answers[path]) return Response.json(answers[path].body, {status: answers[path].status});
  const response = await real(path, options);
  if (!path.startsWith("v1/events")) return response;
  let rest = "";
  const events = new TransformStream({
    start(stream) {
      window.emit = (name, data) =>
        stream.enqueue(`event: ${name}\ndata: ${JSON.stringify(data)}\n\n`);
    },
    transform(text, stream) {  // Whole events only, so that none is added inside another.
      const whole = (rest + text).split("\n\n");
      rest = whole.pop();
      for (const event of whole) stream.enqueue(`${event}\n\n`);
    },
  });
  return new Response(response.body.pipeThrough(new TextDecoderStream())
    .pipeThrough(events).pipeThrough(new TextEncoderStream()));
};
"""


def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or shutil.which("chromium-browser")
    for flag in ("--headless=new", "--window-size=1440,900", "--disable-dev-shm-usage",
                 "--disable-background-networking", "--disable-component-update",
                 "--disable-sync", "--no-first-run"):
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)


class Page:
    def __init__(self, browser, server, fragment=""):
        self.browser, self.server = browser, server
        browser.get(f"http://{server.ready['control']}/{fragment}")

    def texts(self, selector):
        """The text, or a field's value, of all that match and are displayed."""
        return self.browser.execute_script(
            "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
            ".map(e => e.tagName == 'INPUT' ? e.value : e.textContent)", selector)

    def expect(self, selector, text):
        wait_for(lambda: any(text in found for found in self.texts(selector)),
                 f"{text!r} in {selector}")

    def expect_count(self, selector, count):
        wait_for(lambda: len(self.texts(selector)) == count, f"{count} of {selector}")

    def find(self, selector):
        return wait_for(lambda: self.browser.find_elements(By.CSS_SELECTOR, selector), selector)[0]

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()

    def fill(self, selector, *keys):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, Keys.DELETE, *keys)

    def run(self, script, *arguments):
        return self.browser.execute_script(script, *arguments)

    def api(self, method, route, body=None):
        with request(self.server, method, f"/v1/{route}", body) as response:
            return json.load(response)

    def watch(self, index, register):
        """Chooses a meter, which is known by a register that the last one lacks."""
        self.find(f"#meter-{index}").click()
        self.find(f"tr[data-name={register}]")

    def line(self, series):
        """The path of a series in the plot."""
        return self.run("return document.querySelector(arguments[0])?.getAttribute('d') ?? ''",
                        f"#plot path[data-series='{series}']")

    @property
    def master(self):
        return Mbpoll("tcp", self.server.ready["tcp"])


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture
def open_page(browser, serve):
    def open_one(*args, fragment="", link="Live"):
        server = serve(*args, "--tcp", 0, "--control", 0, "--quiet")
        page = Page(browser, server, fragment)
        page.expect("#link", link)
        return page

    yield open_one
    browser.get("about:blank")
    browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    # Script errors and breaches of the content policy. Refused requests are part of the tests.
    assert [line for line in browser.get_log("browser") if line["source"] != "network"] == []


def test_a_value_is_edited_and_released_by_keyboard(open_page):
    page = open_page("ohr-d23")
    page.press("/", "0x0100", Keys.ENTER, "231.4", Keys.ENTER)
    page.expect(f"{VOLTAGE}.held .raw", "0000 5A64")
    assert page.master.read(1, 0x100, 2) == [0, 23140]
    page.expect(f"{VOLTAGE} .reads", "1")
    page.press("voltag_b", Keys.ENTER)
    page.expect(f"{VOLTAGE} [role=alert]", "did you mean")
    page.press(Keys.ESCAPE, Keys.TAB, Keys.ENTER)
    page.expect(f"{VOLTAGE}:not(.held) .value input", "230")
    assert page.master.read(1, 0x100, 2) == [0, 23000]


def test_a_masters_write_lights_a_lamp(open_page):
    page = open_page("dw8@2", "ohr-d23", "--set", "1:voltage_a=260")
    page.find("#meters").send_keys(Keys.ARROW_DOWN)
    page.expect("#lamps li:not(.on)", "alarm1")
    page.master.write(1, 0xA50, [1])
    page.expect("#lamps li.on", "alarm1")
    page.find("#show").send_keys("Written")
    page.expect_count("#registers tr", 1)
    page.expect("tr[data-name=alarm1_mode] .unit", "voltage high")


def test_set_bits_and_a_write_that_waits_are_named(open_page):
    page = open_page(ROOT / "tests/fuzz/corpus/profile/quirks.json", "--set", "voltage=260")
    page.expect("tr[data-name=status] .state", "over_voltage")
    page.master.write(1, 1, [2])
    page.expect("tr[data-name=baud] .state", "waits for a reboot")
    reboot = f"http://{page.server.ready['control']}/v1/meters/quirks@1/reboot"
    urllib.request.urlopen(reboot, b"{}").close()
    page.expect("tr[data-name=status] .state", "over_voltage, fast_line")
    page.expect_count("tr[data-name=baud] .state", 0)


def test_a_refusal_is_explained_and_the_trace_plays_back(open_page, metersim, serve, tmp_path):
    page = open_page("ohr-d23")
    page.master.read(1, 0x100, 2)
    with pytest.raises(Refused):
        page.master.read(1, 0x101, 2)
    page.find(".entry.refused").click()
    page.expect("#exchange .remark", "0x0101 is the second half of voltage_a")
    page.expect("#exchange .fields code", "01 01")
    page.master.read(1, 0x102, 2)
    page.expect("#traffic-note", "Paused · 1 new")
    page.expect_count(".entry", 2)
    page.find("#pause").click()
    page.expect_count(".entry", 3)
    page.find("#filter").send_keys("voltage_b=")
    page.expect_count(".entry", 1)

    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior",
                                 {"behavior": "allow", "downloadPath": str(tmp_path)})
    page.find("#download").click()
    trace = tmp_path / "metersim-trace.jsonl"
    wait_for(lambda: trace.exists() and trace.stat().st_size, "the download")
    assert "voltage_b=231.2" in metersim("decode", trace, "--meter", "ohr-d23").stdout
    played = serve("--trace", trace, "--tcp", 0)
    assert Mbpoll("tcp", played.ready["tcp"]).read(1, 0x100, 2) == [0, 23000]


def test_faults_clock_and_reset(open_page):
    page = open_page("ohr-d23", "--clock", "frozen")
    page.fill("[name=code]", "two", Keys.ENTER)
    page.expect("#fault-error", "code takes a whole number")
    page.fill("[name=code]", "2", Keys.ENTER)
    page.expect("#faults", "fired 0")
    with pytest.raises(Refused):
        page.master.read(1, 0x100, 2)
    page.expect("#faults", "fired 1")
    page.find("#faults button").click()
    page.expect_count("#faults li", 0)
    page.find("#advance button").click()
    page.expect("#time", "01:00:00")
    page.find("#freeze").click()
    page.expect("#speed", "real")
    page.find("#reset").click()
    page.expect("#time", "00:00:00")
    page.expect_count(".entry", 0)


def test_hostile_text_thousands_of_rows_and_hundreds_of_meters(open_page, tmp_path):
    registers = [{"name": f"r{n}", "address": n, "type": "u16", "value": n} for n in range(5000)]
    registers[0].update(name="__proto__", label=HOSTILE, unit=HOSTILE, description=HOSTILE)
    (tmp_path / "big.json").write_text(json.dumps({
        "format": 1, "name": "big", "title": HOSTILE, "functions": {"0x03": "read_holding"},
        "registers": registers}))
    page = open_page("./big.json@1-240")
    page.expect_count(".meter", 240)
    page.master.read(1, 0, 1)
    page.find(".entry").click()
    for place in ("#meter-title", "#registers .name", "#registers .unit", "#plot text",
                  ".entry", "#exchange"):
        page.expect(place, "<img src=x")
    assert page.texts("main img") == []
    page.find("#search").send_keys("__proto__", Keys.ENTER)
    page.press("7", Keys.ENTER)
    page.expect("#registers .raw", "0007")
    page.fill("#search", "r4999")
    page.expect("#registers .raw", "1387")


def test_a_flood_keeps_refusals_and_what_is_being_typed(open_page, connect):
    page = open_page("ohr-d23", "--set", "voltage_a=230+t")
    page.press("/", "0x0100", Keys.ENTER, "24")
    wire = connect(page.server.ready["tcp"])
    wire.exchange(mbap("01 03 01 01 00 02"), mbap("01 83 02"))
    for _ in range(200):
        wire.send(as_bytes(mbap("01 03 01 02 00 02")) * 100)
        wire.expect(as_bytes(mbap("01 03 04 00 00 5A 50")) * 100)
    page.expect("#total", "20,001")
    page.expect("#traffic-note", "not shown")
    assert len(page.texts("#traffic > *")) <= 200
    page.press("5", Keys.ENTER)
    page.expect(f"{VOLTAGE} .raw", "0000 5FB4")
    page.find("#problems").click()
    page.expect(".entry", "half_read")


def test_it_says_when_the_emulator_has_gone_and_comes_back(open_page, serve):
    page = open_page("ohr-d23")
    page.run("return import('./reload.js').then((reload) => reload.showReload({error: 'old'}))")
    page.expect("#reload-lines", "old")
    page.server.stop(signal.SIGKILL)
    page.expect("#gone", "does not answer")
    serve("dw8", "--tcp", 0, "--control", page.server.ready["control"])
    page.expect("#registers", "al1")
    page.expect_count("#gone, #reload-notice", 0)


def test_the_token_is_asked_for_or_taken_from_the_address(open_page):
    page = open_page("dw8", "--token", "a+b/é", link="Needs token")
    page.press("wrong", Keys.ENTER)
    page.expect("#token-error", "wrong")
    page.find("#token").clear()
    page.find("#token").send_keys("a+b/é", Keys.ENTER)
    page.expect("#link", "Live")
    page = open_page("dw8", "--token", "a+b/é", fragment="#token=a+b/é")
    assert "token" not in page.browser.current_url


def test_a_bus_with_no_meter(open_page, tmp_path):
    exchange = mbap("01 03 00 00 00 01"), mbap("01 03 02 00 2A")
    page = open_page("--trace", write_trace(tmp_path / "trace.jsonl", exchange))
    page.expect("#no-registers", "no meter")
    assert page.master.read(1, 0, 1) == [42]
    page.find(".entry").click()
    page.expect("#exchange code", "00 2A")


def test_the_page_may_load_nothing_from_elsewhere(serve):
    server = serve("dw8", "--tcp", 0, "--control", 0)
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(f"http://{server.ready['control']}/") as response:
        assert "default-src 'none'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize("prepare", ["", "delete Navigator.prototype.clipboard"])
def test_a_link_is_copied_with_or_without_the_clipboard_api(open_page, tmp_path, prepare):
    page = open_page("dw8", "--pty", tmp_path / "meter")
    page.run(prepare)
    for kind in ("pty", "tcp"):
        address = page.server.ready[kind]
        page.find(f"#links [aria-label^='Copy {kind}']").send_keys(Keys.ENTER)
        page.expect("#toast", f"Copied {address}")
        page.fill("#filter", Keys.CONTROL, "v")
        assert page.texts("#filter") == [address]


def test_a_row_shows_its_definition_and_its_formula(open_page):
    page = open_page("ohr-d23", "--clock", "frozen", "--set", "voltage_a=voltage_b + 1")
    cells = f"{VOLTAGE} :is(.address, .decimal, .formula, .type, .access, .value input)"
    assert page.texts(cells) == ["0x0100", "256", "= voltage_b + 1", "i32", "r", "232.2"]
    page.press("/", "voltage_a", Keys.ENTER)
    page.expect(f"{VOLTAGE} .value input", "voltage_b + 1")
    page.press(Keys.END, "0", Keys.ENTER)
    page.expect(f"{VOLTAGE} .formula", "= voltage_b + 10")
    page.fill(f"{VOLTAGE} .value input", "5", Keys.ENTER)
    page.expect_count(f"{VOLTAGE} .formula", 0)


@pytest.mark.parametrize("meter, searches", [
    ("ohr-d23", {"0x100 0X0100 0100H 100h 0100 256 40257 400257 4x257 30257": ["voltage_a"],
                 "0x101 257 40258": ["voltage_a"],
                 "0x10a 010A 10aH VOLTAGE_CA": ["voltage_ca"],
                 "0x10000 10257": []}),
    ("sdm630", {"30001 300001 30002": ["voltage_a"], "40001": ["demand_time"],
                "0x0": ["voltage_a", "demand_time"]}),
    # Its addresses count values, so the second word of 0x000A is not 0x000B.
    ("dw8", {"0x0B 40012": ["voltage"]}),
])
def test_search_reads_addresses_in_every_notation(open_page, meter, searches):
    page = open_page(meter)
    for words, names in searches.items():
        for word in words.split():
            page.fill("#search", word)
            assert page.texts("#registers .name code") == names, word


def test_a_fault_is_made_from_fields_and_shows_its_warning(open_page):
    page = open_page("ohr-d23")
    page.find("[data-group=aim] summary").send_keys(Keys.ENTER)
    page.press(Keys.TAB, "9")
    page.expect("[data-group=aim] summary", "unit=9")
    page.find("#fault-kind").send_keys("disconnect")
    page.find("[name=how]").send_keys("reset")
    page.find("[name=reply]").click()
    page.find("[data-group=timing] summary").click()
    page.fill("[name=every]", "3", Keys.ENTER)
    page.expect("#faults code", "disconnect:how=reset,reply=true,unit=9,every=3")
    page.expect("#faults .warning", "no meter has unit id 9")
    wait_for(lambda: page.texts("#fault-form summary code") == ["", ""], "an empty form")
    page.find("#fault-head button").click()
    page.expect_count("#faults li", 2)
    assert page.texts("#faults code")[1] == "disconnect"


def test_each_kind_offers_the_keys_and_defaults_that_it_lists(open_page):
    page = open_page("ohr-d23")
    for index, kind in enumerate(page.api("GET", "fault-kinds")):
        page.find("#fault-kind").send_keys(Keys.ARROW_DOWN if index else Keys.HOME)
        listed = [key.partition("=") for key in re.split(",| or ", kind["keys"]) if key]
        assert page.texts("#fault-own code") == [name for name, _, _ in listed]
        for name, _, default in listed:
            if re.fullmatch(r"-?\d+", default):
                shown = page.find(f"#fault-own [name={name}]").get_attribute("placeholder")
                assert shown.replace(" ", "") == default
        defaults = {field["name"]: field["default"] for field in kind["fields"] if field["default"]}
        if kind["kind"] != "bad_crc":  # It needs a serial link.
            assert page.api("POST", "faults", {"kind": kind["kind"], **defaults})["id"]


def test_the_plot_goes_on_recording_a_meter_that_is_not_watched(open_page):
    page = open_page("ohr-d23", "sdm630@2")
    wait_for(lambda: "L" in page.line(0), "a line")
    page.watch(1, "demand_time")
    assert not page.find(f"{VOLTAGE} .pick input").is_selected()
    page.find(f"{VOLTAGE} .pick input").click()
    assert page.texts("#legend li") == ["ohr-d23@1 voltage_a×", "sdm630@2 voltage_a×"]
    assert page.line(0).count("L") > page.line(1).count("L")
    page.api("PATCH", "meters/ohr-d23@1/values", {"voltage_a": 1000})
    page.expect("#plot text", "1000")
    page.watch(0, "alarm1_mode")
    assert page.find(f"{VOLTAGE} .pick input").is_selected()
    page.expect_count("#legend li", 2)


@pytest.fixture
def stand_in_page(open_page):
    """The page watches the second of two meters, and has STAND_IN."""
    page = open_page("ohr-d23", "sdm630@2")
    page.run(STAND_IN)
    page.watch(1, "demand_time")
    return page


def answer(page, route, body, status=200):
    page.run("answers[arguments[0]] = arguments[1]", f"v1/{route}",
             {"body": body, "status": status})


def emit(page, name, data):
    page.run("emit(...arguments)", name, data)


def test_a_link_on_every_interface_has_the_host_of_the_page(stand_in_page):
    page = stand_in_page
    answer(page, "links", [{"bus": "hall", "kind": "tcp", "address": "0.0.0.0:502"},
                           {"bus": HOSTILE, "kind": "udp", "address": "[::]:503"}])
    page.watch(0, "alarm1_mode")
    assert page.texts("#links code") == ["127.0.0.1:502", "127.0.0.1:503"]
    assert page.texts("#links .note") == ["hall · tcp", f"{HOSTILE} · udp"]


def test_a_failed_reload_is_shown_until_a_good_one(open_page, tmp_path):
    def save(*registers):
        profile = {"format": 1, "name": "acme", "registers": registers}
        (tmp_path / "acme.json").write_text(json.dumps(profile))

    volts = {"name": "voltage_a", "address": 0, "type": "f32"}
    save(volts)
    page = open_page("./acme.json")
    page.fill(f"{VOLTAGE} .value input", "nan", Keys.ENTER)
    page.expect(f"{VOLTAGE} .raw", "7FC0 0000")
    save({**volts, "type": "<b>"})
    page.find("#reload").click()
    page.expect("#reload-lines", '"<b>" is not known')
    page.browser.refresh()
    page.expect("#reload-lines", "acme.json:1")
    save({"name": "amps", "address": 0}, {**volts, "address": 500})
    page.api("POST", "reload")
    page.expect(f"{VOLTAGE} .decimal", "500")
    page.expect(f"{VOLTAGE} .value input", "nan")
    page.find("tr[data-name=amps]")
    page.expect_count("#reload-notice", 0)


def test_a_reload_renews_the_rows_and_keeps_the_users_place(stand_in_page):
    page = stand_in_page
    page.fill("#search", "voltage_")
    page.find(f"{VOLTAGE} .pick input").click()
    page.find("tr[data-name=voltage_b] .pick input").click()
    page.fill(f"{VOLTAGE} .value input", "24")
    first, second, *_ = page.api("GET", "meters/sdm630@2/registers")
    answer(page, "meters/sdm630%402/registers",
           [{**first, "address": 500}, {**second, "name": "voltage_new"}, {**second, "name": "x"}])
    emit(page, "reload", {"reloaded": ["sdm630@2"], "warnings": ["my.json:2: a doubt"]})
    page.expect(f"{VOLTAGE} .decimal", "500")
    assert page.texts("#registers .name code") == ["voltage_a", "voltage_new"]
    assert page.texts("#legend li") == ["ohr-d23@1 voltage_a×", "sdm630@2 voltage_a×"]
    page.press("5", Keys.ENTER)
    page.expect(f"{VOLTAGE} .raw", "4375 0000")
    page.expect("#reload-lines", "a doubt")
    page.find("#reload-dismiss").click()
    page.expect_count("#reload-notice", 0)


def test_the_plot_has_a_gap_where_there_is_no_number(stand_in_page):
    page = stand_in_page
    page.api("PATCH", "meters/sdm630@2/values", {"voltage_a": 1})
    page.expect(f"{VOLTAGE}.held .raw", "3F80 0000")
    page.find(f"{VOLTAGE} .pick input").click()
    emit(page, "registers", [{"name": "voltage_a", "value": None, "text": "nan"}])
    page.expect(f"{VOLTAGE} .value input", "nan")
    page.expect("#legend .warning", "no number")
    for value in (1.7e308, -1.7e308, 5e-324, 3.4e38):
        emit(page, "registers", [{"name": "voltage_a", "value": value, "text": str(value)}])
        page.expect(f"{VOLTAGE} .value input", str(value))
        page.run("return import('./plot.js').then((plot) => plot.tickPlot())")
        assert re.fullmatch(r"[MLh\d. -]+", page.line(1))
    assert page.line(1).count("M") == 2


@pytest.mark.parametrize("width, height", [(360, 740), (390, 844), (768, 1024), (1250, 700),
                                           (1366, 650), (1920, 1080)])
def test_nothing_overflows_or_is_crushed(open_page, tmp_path, width, height):
    name = "a_long_name_" * 5
    (tmp_path / "long.json").write_text(json.dumps({
        "format": 1, "name": "long" * 8, "title": name * 3, "functions": {"0x03": "read_holding"},
        "registers": [{"name": f"{name}{n}", "address": n, "type": "u16"} for n in range(40)]}))
    page = open_page("./long.json@1-30", "--pty", tmp_path / name, *["--udp", 0] * 12,
                     *["--fault", "delay:unit=99"] * 6)
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
        "width": width, "height": height, "deviceScaleFactor": 1, "mobile": False})
    page.run("for (const group of document.querySelectorAll('details')) group.open = true")
    page.fill("[name=code]", name * 3, Keys.ENTER)
    page.expect("#fault-error", name)
    too_wide = page.run(
        "return [...document.querySelectorAll('html, header, section, .tools, form, #links, "
        "#register-view')].filter(e => e.scrollWidth > e.clientWidth).map(e => e.id || e.tagName)")
    assert too_wide == []
    assert page.find("td.name").size["width"] >= 110
    assert page.find("#faults").size["height"] >= 100
    assert page.find("#register-view").size["height"] >= 150
