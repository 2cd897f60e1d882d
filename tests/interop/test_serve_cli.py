"""What `serve` promises on its command line, in its files and in its log."""
import json
import os
import re
import signal
import subprocess

import pytest

from support.program import read_journal, wait_for
from support.raw import mbap, rtu

READ_VOLTAGE = "01 03 01 00 00 02"
VOLTAGE = "01 03 04 00 00 59 D8"  # 23000 steps of 0.01 V


@pytest.mark.parametrize("meter, shown", [
    ("ohr-d23", "23000"), ("ohr-c800@2", "5000"), ("ddsu666@3", "230"), ("at96l-e3@5", "2300"),
    ("dw8@4", "0x0000"),
])
def test_the_banners_mbpoll_lines_work_when_pasted(serve, tmp_path, meter, shown):
    server = serve(meter, "--pty", "it's a $pty", "--tcp", 0)
    for mode in "rtu", "tcp":
        line = server.wait_for_line(f"mbpoll -m {mode}")
        result = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        assert re.search(r"^\[\d+\]:\s+(\S+)", result.stdout, re.M)[1] == shown


def test_the_ready_file_and_the_banner_name_the_default_links(serve):
    server = serve("ohr-d23")
    assert server.ready["pid"] == server.process.pid
    assert re.fullmatch(r"127\.0\.0\.1:[1-9]\d*", server.ready["tcp"])
    assert os.readlink(server.ready["pty"]).startswith("/dev/pts/")
    assert "rtu_tcp" not in server.ready
    for link in "pty", "tcp":
        assert server.wait_for_line(server.ready[link]).split() == [link, server.ready[link]]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM], ids=lambda how: how.name)
def test_a_signal_cleans_up_and_frees_the_port(serve, connect, how):
    server = serve("ohr-d23")
    connect(server.ready["tcp"]).exchange(mbap(READ_VOLTAGE), mbap(VOLTAGE))
    connect(server.ready["pty"]).exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))
    assert server.stop(how) == 0
    assert server.stderr == ""
    assert not os.path.exists(os.path.dirname(server.ready["pty"]))
    assert not server.ready_file.exists()
    assert serve("ohr-d23", "--tcp", server.ready["tcp"]).ready["tcp"] == server.ready["tcp"]


def test_a_port_in_use_is_an_error_that_leaves_nothing_behind(serve, metersim, tmp_path):
    taken = serve("ohr-d23").ready["tcp"]
    (tmp_path / "journal").write_text("earlier")
    result = metersim("serve", "dw8", "--pty", "meter", "--tcp", taken, "--journal", "journal",
                      "--ready-file", "ready")
    assert (result.returncode, result.stdout) == (2, "")
    assert f"{taken}: the port is already in use" in result.stderr
    assert sorted(os.listdir(tmp_path)) == ["journal", "server0"]
    assert (tmp_path / "journal").read_text() == "earlier"


@pytest.mark.parametrize("args, words", [
    ("", ["give a METER"]),
    ("ohr-d23@1-4 dw8@3", ["unit id 3 is given twice", "ohr-d23@1-4", "dw8@3"]),
    ("ohr-d32", ["ohr-d32", "ohr-d23"]),
    ("dw8@0", ["dw8@0", "1 to 255"]),
    ("dw8 --tcp 65536", ["65536", "[HOST:]PORT"]),
    ("dw8 --serial ./absent", ["./absent", "No such file"]),
    ("dw8 --pty absent/meter", ["absent/meter", "No such file"]),
    ("dw8 --ready-file absent/ready", ["absent/ready", "No such file"]),
    ("dw8 --journal absent/journal", ["absent/journal", "No such file"]),
    ("dw8 --jornal x", ["--jornal", "--journal"]),
    ("ohr-d23 --set voltag_a=1", ["voltag_a", "voltage_a"]),
    ("ohr-d23 --set voltage_a=high", ["voltage_a", "high"]),
    ("ohr-d23 --set 9:voltage_a=1", ["no meter has unit id 9"]),
])
def test_bad_usage_is_explained(metersim, args, words):
    result = metersim("serve", *args.split())
    assert (result.returncode, result.stdout) == (2, "")
    for word in words:
        assert word in result.stderr


def test_set_takes_engineering_units_for_all_meters_or_one(serve, connect):
    server = serve("ohr-d23@1-2", "--set", "voltage_a=231.4", "--set", "2:voltage_a=100")
    wire = connect(server.ready["tcp"])
    wire.exchange(mbap(READ_VOLTAGE), mbap("01 03 04 00 00 5A 64"))
    wire.exchange(mbap("02 03 01 00 00 02"), mbap("02 03 04 00 00 27 10"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_bench_has_separate_buses_and_paths_beside_its_file(serve, connect, tmp_path, encoding):
    (tmp_path / "site").mkdir()
    (tmp_path / "site/bench.json").write_text(json.dumps({"format": 1, "buses": [
        {"name": "roof", "meters": "ohr-d23", "pty": "roof"},
        {"name": "cellar", "meters": ["ohr-d23"], "tcp": 0, "set": {"voltage_a": 100}},
    ]}), encoding=encoding)
    roof, cellar = serve("--bench", "site/bench.json").ready["buses"]
    assert (roof["name"], cellar["name"]) == ("roof", "cellar")
    connect(tmp_path / "site/roof").exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))
    connect(cellar["tcp"]).exchange(mbap(READ_VOLTAGE), mbap("01 03 04 00 00 27 10"))


def test_a_bad_bench_reports_every_problem(metersim, tmp_path):
    (tmp_path / "bench.json").write_text(json.dumps({"format": 1, "buses": [
        {"name": "a", "meters": "dw8", "rtu-tcp": 0}, {"name": "a", "meters": []},
    ]}))
    result = metersim("serve", "--bench", "bench.json")
    assert result.returncode == 2
    for words in "bench.json", "rtu_tcp", "a bus needs a meter", 'duplicate bus name "a"':
        assert words in result.stderr


def test_the_journal_holds_every_exchange_even_when_quiet(serve, connect, tmp_path):
    journal = tmp_path / "journal.jsonl"
    server = serve("ohr-d23", "--quiet", "--journal", journal)
    wire = connect(server.ready["pty"])
    requests = [rtu(READ_VOLTAGE), rtu("09 03 01 00 00 02"), rtu("01 03 01 01 00 02")]
    replies = [rtu(VOLTAGE), None, rtu("01 83 02")]
    wire.exchange("".join(requests), replies[0] + replies[2])
    wait_for(lambda: journal.read_text().count("\n") == 3, "the journal, while serving")
    server.stop()
    entries = read_journal(journal)
    assert [entry["request"] for entry in entries] == requests
    assert [entry["reply"] for entry in entries] == replies
    assert [entry["reason"] for entry in entries] == [None, "absent_unit", "half_read"]
    assert (entries[0]["meter"], entries[0]["link"]) == ("ohr-d23@1", "pty")
    assert "->" not in server.stdout


@pytest.mark.parametrize("link, frame, words", [
    ("pty", rtu(READ_VOLTAGE), ["ohr-d23@1", "voltage_a", "230", " V"]),
    ("pty", rtu("01 03 01 01 00 02"), ["[half_read]", "half of voltage_a", "off by one? 0x0100"]),
    ("pty", rtu("01 06 09 03 04 B1"), ["[out_of_range]", "pt_ratio", "1200", "1201"]),
    ("pty", rtu("09 03 01 00 00 02"), ["silence", "[absent_unit]", "present: 1"]),
    ("pty", READ_VOLTAGE + " F7 C5", ["silence", "[bad_crc]", "C5 F7", "swapped"]),
    ("pty", READ_VOLTAGE, ["[cut_frame]", "CRC left out"]),
    ("pty", mbap(READ_VOLTAGE), ["[wrong_protocol]", "--tcp"]),
    ("rtu-tcp", mbap(READ_VOLTAGE), ["[wrong_protocol]", "--tcp"]),
    ("tcp", rtu(READ_VOLTAGE), ["[wrong_protocol]", "--rtu-tcp"]),
])
def test_the_log_has_one_line_that_explains_the_exchange(serve_on, connect, link, frame, words):
    server, address = serve_on(link, "ohr-d23")
    connect(address).send(frame)
    line = server.wait_for_line("->")
    for word in words:
        assert word in line
    server.stop()
    assert server.stdout.count("->") == 1
    assert "\x1b" not in server.stdout


@pytest.mark.parametrize("name, args", [
    ("field.log", "run --trace field.log --journal ./field.log -- true"),
    ("field.log", "run --trace field.log --junit field.log -- true"),
    ("meter.json", "run meter.json --journal meter.json -- true"),
    ("meter.json", "serve meter.json --ready-file meter.json"),
    ("meter.json", "gauntlet meter.json --junit meter.json -- true"),
    ("suite.json", "check suite.json --junit suite.json"),
    ("suite.json", "check ddsu666-export --junit suite.json"),
])
def test_an_output_never_replaces_an_input(metersim, tmp_path, name, args):
    content = {
        "field.log": "TX 01 03 01 00 00 02 C5 F7",
        "meter.json": '{"format": 1, "name": "m", "extends": "dw8"}',
        "suite.json": '{"format": 1, "name": "s", "meters": ["dw8"], "cases": '
                      '[{"name": "c", "steps": [{"send": "00", "expect": "silence"}]}]}',
    }[name]
    (tmp_path / name).write_text(content)
    result = metersim(*args.split())
    assert result.returncode == 2 and "write to another file" in result.stderr
    assert (tmp_path / name).read_text() == content


def test_a_log_given_as_a_meter_gets_a_hint(metersim, tmp_path):
    (tmp_path / "field.log").write_text("[01][03][01][00][00][02][C5][F7]")
    assert "a log goes with --trace" in metersim("serve", "field.log").stderr
