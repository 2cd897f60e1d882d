"""A vendor's quirks through the whole program: logs, decode, ctl, run and suites."""
import json
import os
import sys
import termios

import pytest

from support.program import ROOT, wait_for
from support.raw import mbap, rtu

QUIRKS = ROOT / "tests/fuzz/corpus/profile/quirks.json"
SENDER = """
import os, sys, time
with open(os.environ["METERSIM_PTY"], "r+b", buffering=0) as port:
    for frame in sys.argv[1:]:
        port.write(bytes.fromhex(frame))
        time.sleep(0.2)
"""


def sending(*frames):
    return "--", sys.executable, "-S", "-c", SENDER, *frames


def write_json(path, **members):
    path.write_text(json.dumps({"format": 1, "name": path.stem, **members}))
    return path


def test_show_names_every_quirk(metersim):
    shown = metersim("profile", "show", QUIRKS).stdout
    for part in ("unit id 248", "multiples of 2", "constant 0xABCD", "at most 1 value", "40 ms",
                 "at least 100 ms", "calibrate, with data 37 21", "read as 0xFFFF", "exact read",
                 "7 = fast_line", "acts after a reboot", "when sent: energy = 0", "model"):
        assert part in shown
    assert "misaligned" not in metersim("profile", "show", "dw8").stdout


def test_ctl_reboots_a_meter_and_names_bits(serve, connect, metersim):
    server = serve(f"{QUIRKS}@1-2", "--tcp", 0, "--control", 0)
    wire = connect(server.ready["tcp"])

    def ctl(*words):
        return metersim("ctl", "--control", server.ready["control"], *words)

    for unit in ("01", "02"):
        wire.exchange(mbap(f"{unit} 06 00 01 00 02"), mbap(f"{unit} 06 00 01 00 02"))
    server.wait_for_line("baud=2 (19200) -> ok; baud waits for a reboot")
    assert ctl("reboot", "2").returncode == 0
    meters = json.loads(ctl("meters", "--json").stdout)
    assert [meter["line"] for meter in meters] == ["9600-8N1", "19200-8N1"]
    assert "128 (fast_line)" in ctl("get", "2").stdout
    assert ctl("get", "2:status").stdout == "128\n"
    assert ctl("reboot").returncode == 0
    wire.exchange(mbap("01 04 00 06 00 01"), mbap("01 04 02 00 80"))
    server.wait_for_line("status=0x0080 (fast_line)")
    assert 'there is no meter "nobody"' in ctl("reboot", "nobody").stderr


@pytest.mark.parametrize("by_fault", [True, False])
def test_a_serial_device_follows_a_reboot(serve, socat_pair, connect, metersim, by_fault):
    device, far_end = socat_pair
    port = os.open(device, os.O_RDONLY | os.O_NOCTTY)  # Before the device is locked.
    server = serve(QUIRKS, "--serial", device, "--control", 0, "--fault", "reboot:function=3")
    wire = connect(far_end)
    try:
        wire.exchange(rtu("01 06 00 01 00 02"), rtu("01 06 00 01 00 02"))
        assert termios.tcgetattr(port)[4] == termios.B9600
        if by_fault:
            wire.send(rtu("01 03 00 00 00 02"))
        else:
            metersim("ctl", "--control", server.ready["control"], "reboot")
        wait_for(lambda: termios.tcgetattr(port)[4] == termios.B19200, "the new rate")
    finally:
        os.close(port)


def test_a_command_is_saved_before_its_reply(serve, connect, tmp_path):
    server = serve(QUIRKS, "--tcp", 0, "--clock", "frozen", "--state", "state.json")
    connect(server.ready["tcp"]).exchange(mbap("F8 42"), mbap("F8 42"))
    assert json.loads((tmp_path / "state.json").read_text())["meters"]["quirks@1"]["energy"] == 0
    server.wait_for_line("quirks@1 as unit 248 42 clear energy -> ok")


def test_run_reports_what_the_meter_ignored_or_made_up(metersim, tmp_path):
    variant = write_json(tmp_path / "slow.json", extends=str(QUIRKS), broadcasts=False,
                         min_request_gap_ms=60000)
    frames = rtu("00 42"), rtu("01 04 00 00 00 01"), rtu("01 42")
    result = metersim("run", variant, "--real-line", "--strict", "--expect-read", "voltage",
                      *sending(*frames))
    assert result.returncode == 1
    for part in ("ignored broadcasts [broadcast_ignored]: 1", "[single_register_reply]: 1",
                 "[request_too_soon]: 1", "-> constant ABCD", "voltage: never read"):
        assert part in result.stderr


@pytest.mark.parametrize("name, status", [("energy_active_net", 0), ("energy_active_import", 1)])
def test_an_input_of_a_dlt645_formula_is_not_read(metersim, name, status):
    read_net_energy = "68 AA AA AA AA AA AA 68 11 04 33 33 33 33 AD 16"
    result = metersim("run", "ddsu666", "--set", "protocol=1", "--expect-read", name,
                      *sending(read_net_energy))
    assert result.returncode == status
    assert "ddsu666@1 read: energy_active_net\n" in result.stderr


def test_decode_names_commands_bits_and_constants(metersim):
    log = """TX 01 42 80 11
             RX 01 42 80 11
             TX F8 41 37 21 B7 78
             RX F8 41 37 21 B7 78
             TX 01 04 00 06 00 01 D1 CB
             RX 01 04 02 00 81 79 50
             TX 01 04 00 00 00 01 31 CA
             RX 01 04 02 AB CD 07 95
             """
    text = metersim("decode", "-", "--meter", f"{QUIRKS}@1", input=log).stdout
    assert "refuse" not in text
    for part in ("42 clear energy -> ok", "41 calibrate -> ok", "(over_voltage, fast_line)",
                 "which is not a measured value"):
        assert part in text
    lines = metersim("decode", "-", "--meter", QUIRKS, "--json", input=log).stdout.splitlines()
    assert json.loads(lines[2])["bits_set"] == {"status": ["over_voltage", "fast_line"]}


def test_a_suite_reboots_and_checks_the_line_but_not_of_a_target(metersim, serve, tmp_path):
    def echoed(body):
        return {"send": rtu(body), "expect": rtu(body)}

    suite = write_json(tmp_path / "suite.json", meters=[str(QUIRKS)], cases=[
        {"name": "baud", "steps": [echoed("01 06 00 01 00 02"), {"expect_line": "9600-8N1"},
                                   {"reboot": True}, {"expect_line": "19200-8N1"}]},
        {"name": "reboot", "steps": [{"reboot": True}]},
        {"name": "command", "steps": [echoed("01 42")]},
        {"name": "wrong", "steps": [{"expect_line": "9600-8N2"}]}])
    result = metersim("check", suite, "--via", "tcp")
    assert "quirks@1 uses 9600-8N1, not 9600-8N2" in result.stdout
    assert result.stdout.endswith("3 passed, 1 failed, 0 skipped\n")
    target = "rtu-tcp://" + serve(QUIRKS, "--rtu-tcp", 0).ready["rtu_tcp"]
    assert metersim("check", suite, "--target", target).stdout.endswith("0 failed, 4 skipped\n")
    allowed = metersim("check", suite, "--target", target, "--allow-writes")
    assert allowed.stdout.endswith("1 passed, 0 failed, 3 skipped\n")
