"""What keeps an emulator useful all afternoon: its line, scenarios, reloads and bad data."""
import json
import os
import struct
import subprocess
import termios

import pytest

from support.program import METERSIM, wait_for
from support.raw import as_bytes, mbap

READ_FIRST = mbap("01 03 00 00 00 01")


@pytest.fixture
def ctl(metersim):
    def run(server, *args, status=0):
        result = metersim("ctl", "--control", server.ready["control"], *args)
        assert result.returncode == status, result.stderr
        return result
    return run


def profile(volts, **more):
    register = {"name": "volts", "address": 0, "type": "u16", "value": volts}
    return json.dumps({"format": 1, "name": "acme", "registers": [register], **more})


def first_register(wire):
    wire.send(READ_FIRST)
    return struct.unpack(">H", as_bytes(wire.receive(11))[-2:])[0]


def test_a_scenario_runs_with_no_master_and_no_control_port(serve, tmp_path):
    (tmp_path / "day.txt").write_text("# A sag\n50ms set voltage_a=180\n", encoding="utf-16")
    server = serve("ohr-d23", "--scenario", "day.txt", "--at", "+10ms fault silence")
    assert "at 0.06 s: fault silence" in server.wait_for_line("fault silence")
    assert "at 0.05 s: set voltage_a=180" in server.stdout


def test_a_bench_file_holds_a_line_and_a_scenario(serve, ctl, tmp_path):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/day.txt").write_text("1h set voltage_a=180")
    bench = {"format": 1, "clock": "frozen", "line": "19200-8E1", "scenario": "day.txt",
             "buses": [{"meters": ["sdm630"]}]}
    (tmp_path / "lab/bench.json").write_text(json.dumps(bench))
    server = serve("--bench", "lab/bench.json", "--control", 0)
    assert "19200-8E1" in ctl(server, "meters").stdout
    ctl(server, "clock", "advance", "2h")
    assert ctl(server, "get", "30001").stdout == "180\n"


def test_a_bad_scenario_names_its_lines_and_opens_nothing(metersim, tmp_path):
    (tmp_path / "day.txt").write_text("1s reboot\n\n2h set voltag_a=1\n")
    result = metersim("serve", "ohr-d23", "--pty", "meter", "--scenario", "day.txt")
    assert result.returncode == 2
    assert 'day.txt:3: unknown name "voltag_a"' in result.stderr
    assert not (tmp_path / "meter").is_symlink()


def test_a_reload_keeps_the_connection_and_survives_a_broken_file(serve, connect, ctl, tmp_path):
    (tmp_path / "acme.json").write_text(profile(230))
    server = serve("acme.json", "--tcp", 0, "--control", 0)
    wire = connect(server.ready["tcp"])
    (tmp_path / "acme.json").write_text(profile(231)[:-5])
    assert "acme.json:1" in ctl(server, "reload", status=2).stderr
    assert first_register(wire) == 230
    (tmp_path / "acme.json").write_text(profile(231))
    assert ctl(server, "reload").stdout == "reloaded acme@1\n"
    assert first_register(wire) == 231


def test_watch_follows_saves_of_a_profile_and_of_what_it_extends(serve, connect, tmp_path):
    (tmp_path / "acme.json").write_text(profile(1))
    server = serve("acme.json", "--tcp", 0, "--watch")
    wire = connect(server.ready["tcp"])
    (tmp_path / "new").write_text(profile(2))
    os.replace(tmp_path / "new", tmp_path / "acme.json")
    wait_for(lambda: first_register(wire) == 2, "the saved value")
    (tmp_path / "acme.json").write_text('{"format": 1, "name": "acme", "extends": "base.json"}')
    wait_for(lambda: "the old profiles keep serving" in server.stderr, "the complaint")
    assert first_register(wire) == 2
    for volts in (3, 4):
        (tmp_path / "base.json").write_text(profile(volts))
        wait_for(lambda: first_register(wire) == volts, "the parent's value")


def test_mbpoll_reads_bad_data_on_the_line_that_was_asked_for(serve, ctl, tmp_path):
    server = serve("sdm630", "--line", "19200-8E1", "--real-line", "--control", 0,
                   "--pty", "meter", "--set", "voltage_a=nan")
    ctl(server, "set", "30003=-inf", "voltage_c=raw:42F60000")
    read = subprocess.run(["mbpoll", "-m", "rtu", "-1", "-t", "3:float", "-B", "-c", "3",
                           "-o", "10", "./meter"],
                          cwd=tmp_path, capture_output=True, text=True, check=True)
    assert [line.split()[1] for line in read.stdout.splitlines() if line.startswith("[")] == [
        "nan", "-inf", "123"]
    assert ctl(server, "get", "voltage_a").stdout == "nan\n"


def test_a_serial_device_follows_the_line_and_a_change_by_ctl(serve, ctl, socat_pair):
    device = os.open(socat_pair[0], os.O_RDWR | os.O_NOCTTY)
    try:
        server = serve("ohr-d23", "--serial", socat_pair[0], "--line", "19200-8N1", "--control", 0)
        assert termios.tcgetattr(device)[5] == termios.B19200
        ctl(server, "set", "baud_rate=4800")
        wait_for(lambda: termios.tcgetattr(device)[5] == termios.B4800, "the new baud rate")
    finally:
        os.close(device)


def test_a_fault_that_is_aimed_at_nothing_gets_a_warning(serve, ctl):
    server = serve("ohr-d23", "--control", 0, "--fault", "silence:unit=9")
    wait_for(lambda: "no meter has unit id 9" in server.stderr, "the warning")
    assert "no meter has a register at" in ctl(server, "fault", "silence:address=40257").stderr


def test_a_run_that_ends_before_its_scenario_is_no_pass(metersim):
    poll = ["--", "mbpoll", "-1", "-0", "-r", "256", "-c", "2", "-p", "{port}", "{host}"]
    result = metersim("run", "ohr-d23", "--at", "1h set voltage_a=180", *poll)
    assert result.returncode == 0
    assert result.stderr.endswith(
        "NOT TESTED: the run ended before 1 step of the scenario, from 3600 s on\n")
    result = metersim("run", "ohr-d23", "--at", "1h fault silence", "--expect-traffic", *poll)
    assert result.returncode == 1
    assert "silence never fired" in result.stderr


def test_run_refuses_a_reload_that_its_expectations_would_not_survive(metersim, tmp_path):
    (tmp_path / "acme.json").write_text(profile(1))
    reload = ["--", METERSIM, "ctl", "reload"]
    assert metersim("run", "acme.json", *reload).stdout == "reloaded acme@1\n"
    refused = metersim("run", "acme.json", "--expect-read", "volts", *reload)
    assert "cannot be reloaded" in refused.stderr


def test_a_step_that_fails_is_no_pass(metersim):
    # The master moves the meter away from the unit id that the step names.
    script = f"mbpoll -1 -0 -r 0x906 -p {{port}} {{host}} 7 && {METERSIM} ctl clock 2"
    result = metersim("run", "ohr-d23", "--clock", "frozen", "--at", "1s set 1:voltage_a=180",
                      "--expect-traffic", "--", "sh", "-c", script)
    assert result.returncode == 1
    assert "FAIL scenario: a step of the scenario failed" in result.stderr


def test_a_scenario_that_repeats_keeps_the_findings(serve, connect, ctl):
    server = serve("ohr-d23", "--tcp", 0, "--control", 0, "--clock", "frozen", "--at", "10s reset")
    connect(server.ready["tcp"]).exchange(mbap("01 03 01 01 00 02"), mbap("01 83 02"))
    assert ctl(server, "clock", 11).stdout == "1 s, frozen\n"
    assert "half_read" in ctl(server, "journal").stdout


def test_a_master_on_the_wrong_line_gets_nothing_from_a_trace_and_tests_nothing(metersim, tmp_path):
    (tmp_path / "a.log").write_text("TX 01 04 00 00 00 02 71 CB\nRX 01 04 04 43 66 33 34 1B 38\n")

    def poll(baud, timeout):
        return metersim("run", "--trace", "a.log", "--line", "19200-8E1", "--real-line", "--",
                        "mbpoll", "-1", "-m", "rtu", "-b", baud, "-o", timeout, "-t", "3:float",
                        "-B", "{pty}")

    assert "230.2" in poll(19200, 10).stdout
    wrong = poll(9600, 0.2)
    assert "the trace's device uses 19200-8E1" in wrong.stderr
    assert "1 request, but none reached a meter" in wrong.stderr
