"""`metersim replay`, to profiles and to targets, and the suites that it saves."""
import json
import xml.etree.ElementTree as ElementTree

import pytest

from support.program import read_journal
from support.raw import mbap, rtu
from support.traces import write_trace

PROFILE = {"format": 1, "name": "acme", "registers": [
    {"name": "voltage", "address": 16, "scale": 0.1, "unit": "V", "value": 230},
    {"name": "ratio", "address": 32, "access": "rw", "value": 1}]}
VOLTAGE, RATIO, WRITE = "01 03 00 10 00 01", "01 03 00 20 00 01", "01 06 00 20 00 05"
AT_230, AT_231 = "01 03 02 08 FC", "01 03 02 09 06"


@pytest.fixture(autouse=True)
def profile(tmp_path):
    (tmp_path / "acme.json").write_text(json.dumps(PROFILE))


def verdict(result):
    return result.returncode, result.stdout.splitlines()[-1]


def session(wrap, voltage=AT_230):
    return [(wrap(VOLTAGE), wrap(voltage)), (wrap(WRITE), wrap(WRITE)),
            (wrap(RATIO), wrap("01 03 02 00 05")), (wrap("01 03 00 30 00 01"), wrap("01 83 02")),
            (wrap("07 03 00 10 00 01"),)]


@pytest.mark.parametrize("wrap", [rtu, mbap])
@pytest.mark.parametrize("voltage, flags, expected", [
    (AT_230, [], (0, "5 passed, 0 failed, 0 skipped")),
    (AT_231, [], (1, "4 passed, 1 failed, 0 skipped")),
    (AT_231, ["--ignore-values"], (0, "5 passed, 0 failed, 0 skipped")),
    (AT_231, ["--set", "voltage=231"], (0, "5 passed, 0 failed, 0 skipped")),
    ("01 83 04", ["--ignore-values"], (1, "4 passed, 1 failed, 0 skipped"))])
def test_replay_and_its_saved_suite_agree(tmp_path, metersim, wrap, voltage, flags, expected):
    write_trace(tmp_path / "t.jsonl", *session(wrap, voltage))
    (tmp_path / "suites").mkdir()
    assert verdict(metersim("replay", "t.jsonl", "--meter", "./acme.json@1", *flags,
                            "--save-suite", "suites/s.json")) == expected
    assert json.loads((tmp_path / "suites/s.json").read_text())["meters"] == ["../acme.json@1"]
    for via in "memory", "pty", "tcp":
        assert verdict(metersim("check", "suites/s.json", "--via", via)) == expected


def test_a_mismatch_is_decoded_and_written_as_junit(tmp_path, metersim):
    write_trace(tmp_path / "t.jsonl", *session(rtu, AT_231))
    result = metersim("replay", "t.jsonl", "--meter", "acme.json", "--junit", "r.xml")
    assert "in voltage: expected 231 V, got 230 V" in result.stdout
    assert "t.jsonl, line 1" in result.stdout
    report = ElementTree.parse(tmp_path / "r.xml")
    assert [len(report.findall(f".//{tag}")) for tag in ("testcase", "failure")] == [5, 1]


def test_damage_is_skipped_but_its_write_still_counts(tmp_path, metersim):
    write_trace(tmp_path / "t.jsonl", (None, rtu(AT_230)), (rtu(WRITE), WRITE + " 00 00"),
                (rtu(RATIO), "00 " + rtu("01 03 02 00 05")), (rtu(VOLTAGE),))
    result = metersim("replay", "t.jsonl", "--meter", "acme.json", "--save-suite", "s.json")
    assert verdict(result) == verdict(metersim("check", "s.json"))
    assert verdict(result) == (1, "1 passed, 1 failed, 2 skipped")
    for text in "no request", "damaged: bad_crc", "expected silence":
        assert text in result.stdout


@pytest.mark.parametrize("wrap", [rtu, mbap])
@pytest.mark.parametrize("link", ["pty", "tcp", "rtu-tcp"])
def test_a_target_is_written_to_only_when_allowed(tmp_path, metersim, serve_on, link, wrap):
    write_trace(tmp_path / "t.jsonl", *session(wrap))
    _, address = serve_on(link, "acme.json", "--journal", "j.jsonl")
    command = ["replay", "t.jsonl", "--timeout", 0.4, "--target",
               address if link == "pty" else f"{link}://{address}"]
    assert verdict(metersim(*command)) == (1, "3 passed, 1 failed, 1 skipped")
    journal = read_journal(tmp_path / "j.jsonl")
    assert not any(WRITE in entry["request"] for entry in journal)
    assert len({entry["connection"] for entry in journal}) == 1
    assert verdict(metersim(*command, "--allow-writes")) == (0, "5 passed, 0 failed, 0 skipped")


def test_unit_255_of_a_tcp_trace_reaches_a_lone_meter(tmp_path, metersim):
    write_trace(tmp_path / "t.jsonl", (mbap("FF" + VOLTAGE[2:]), mbap("FF" + AT_230[2:])))
    assert metersim("replay", "t.jsonl", "--meter", "acme.json").returncode == 0


@pytest.mark.parametrize("flags, cause", [
    ([], "give --meter"), (["--meter", "acme.json", "--set", "volts=1"], "volts"),
    (["--meter", "acme.json", "--save-suite", "./t.jsonl"], "is an input")])
def test_bad_usage_is_refused(tmp_path, metersim, flags, cause):
    before = write_trace(tmp_path / "t.jsonl", *session(rtu)).read_text()
    result = metersim("replay", "t.jsonl", *flags)
    assert result.returncode == 2 and cause in result.stderr
    assert (tmp_path / "t.jsonl").read_text() == before
