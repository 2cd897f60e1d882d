"""Time, formulas, DL/T 645, line settings and saved state, through the built program."""
import json
import re
import signal
import struct
import termios
import time
from pathlib import Path

import jsonschema
import pytest
import serial

from support import masters, program
from support.raw import as_bytes, rtu

READ_VOLTAGE = rtu("01 03 01 00 00 02")
VOLTAGE = rtu("01 03 04 00 00 59 D8")
READ_ADDRESS = "FE FE FE FE 68 AA AA AA AA AA AA 68 13 00 DF 16"
ADDRESS = "FE FE FE FE 68 35 44 02 19 12 18 68 93 06 68 77 35 4C 45 4B 17 16"
SWITCH = "FE FE FE FE 68 35 44 02 19 12 18 68 14 0E 33 33 35 3D 35" + " 33" * 9 + " 88 16"
SHIPPED = ["ddsu666", "--start", "protocol=1", "--start", "serial_number=181219024435"]


def read(wire, address, layout=">i", unit=1):
    size = struct.calcsize(layout)
    wire.send(rtu(struct.pack(">BBHH", unit, 3, address, size // 2)))
    reply = as_bytes(wire.receive(size + 5))
    assert as_bytes(rtu(reply[:-2])) == reply
    return struct.unpack(layout, reply[3:-2])[0]


def write(wire, address, value, unit=1):
    frame = rtu(struct.pack(">BBHH", unit, 6, address, value))
    wire.exchange(frame, frame)


@pytest.fixture
def wired(serve, connect):
    """wired("dw8") gives the Server and a Wire to it."""
    def serve_and_connect(*args):
        server = serve(*args, "--rtu-tcp", 0)
        return server, connect(server.ready["rtu_tcp"])
    return serve_and_connect


def test_a_frozen_clock_counts_nothing(wired):
    _, wire = wired("ohr-d23", "--clock", "frozen", "--set", "active_power=3600000")
    time.sleep(0.25)
    assert read(wire, 0x600) == 1234560


@pytest.mark.parametrize("clock, speed", [("real", 1), ("3600x", 3600)])
def test_energy_follows_the_clock(wired, clock, speed):
    began = time.monotonic()
    _, wire = wired("ohr-d23", "--clock", clock, "--set", "active_power=3600000",
                    "--start", "energy_active_import=0")
    time.sleep(0.3)
    seconds = read(wire, 0x600) / 100  # 3.6 MW is a kWh each second.
    assert 0.2 * speed <= seconds <= (time.monotonic() - began) * speed


def test_set_holds_a_counter(wired):
    _, wire = wired("ohr-d23", "--clock", "3600x", "--set", "energy_active_import=7")
    program.wait_for(lambda: read(wire, 0x604) > 345670, "reactive energy to count")
    assert read(wire, 0x600) == 700


def test_a_ramp_ends_and_what_depends_on_it_follows(wired):
    _, wire = wired("ohr-d23", "--clock", "600x", "--set", "voltage_a=ramp(200,240,60)")
    program.wait_for(lambda: read(wire, 0x100) == 24000, "the ramp's end")
    assert read(wire, 0x122, ">f") == 240 * 5 * 10


def test_the_seed_fixes_noise(wired):
    def voltages(seed):
        _, wire = wired("ohr-d23@1-4", "--clock", "frozen", "--seed", seed,
                        "--set", "voltage_a=230+noise(5)")
        return [read(wire, 0x100, unit=unit) for unit in range(1, 5)]
    first = voltages(1)
    assert first == voltages(1) != voltages(2)
    assert len(set(first)) > 1 and all(22500 <= each <= 23500 for each in first)


@pytest.mark.parametrize("flag, value, cause", [
    ("--set", "voltage_a=voltag_b+1", "voltage_b"),
    ("--set", "voltage_a=active_power_a/5", "voltage_a -> "),
    ("--clock", "fast", "frozen"),
])
def test_bad_flags_are_refused(metersim, flag, value, cause):
    run = metersim("serve", "ohr-d23", "--tcp", 0, flag, value, timeout=10)
    assert run.returncode == 2 and cause in run.stderr


@pytest.mark.parametrize("link", ["pty", "serial", "rtu-tcp"])
def test_dlt645_shares_a_bus_and_switches_to_modbus_and_back(serve_on, connect, link):
    wire = connect(serve_on(link, "ohr-d23@2", *SHIPPED)[1])
    wire.exchange(READ_ADDRESS, ADDRESS)
    assert read(wire, 0x100, unit=2) == 23000
    wire.exchange(SWITCH, "FE FE FE FE 68 35 44 02 19 12 18 68 94 00 22 16")
    assert read(wire, 0x2000, ">f", unit=35) == 230
    wire.send(READ_ADDRESS)
    wire.expect_silence()
    wire.exchange(rtu("23 10 00 05 00 01 02 00 01"), rtu("23 10 00 05 00 01"))
    wire.exchange(READ_ADDRESS, ADDRESS)


def test_a_real_line_paces_the_reply(serve_on):
    _, path = serve_on("pty", "ohr-d23", "--real-line", "--set", "baud_rate=1200")
    with serial.Serial(path, 1200, timeout=program.PATIENCE_S) as port:
        began = time.monotonic()
        port.write(as_bytes(READ_VOLTAGE))
        assert port.read(9) == as_bytes(VOLTAGE)
        assert time.monotonic() - began >= (3.5 + 9) * 10 / 1200


def test_a_real_line_ignores_another_baud_rate(serve_on):
    server, path = serve_on("pty", "ohr-d23", "--real-line")
    with serial.Serial(path, 19200, timeout=0.1) as port:
        port.write(as_bytes(READ_VOLTAGE))
        assert "9600-8N1" in server.wait_for_line("the master uses 19200")
        assert port.read(1) == b""


def test_a_real_line_needs_silence_between_frames(wired):
    server, wire = wired("ohr-d23", "--real-line")
    wire.send(f"{READ_VOLTAGE} {READ_VOLTAGE}")
    server.wait_for_line("3.5 characters")
    wire.expect_silence()
    wire.exchange(READ_VOLTAGE, VOLTAGE)


@pytest.mark.parametrize("parity, stop_bits", [("E", 1), ("N", 2)])
def test_dlt645_takes_both_its_lines(serve_on, parity, stop_bits):
    _, path = serve_on("pty", *SHIPPED, "--real-line")
    with serial.Serial(path, 2400, 8, parity, stop_bits, timeout=program.PATIENCE_S) as port:
        port.write(as_bytes(READ_ADDRESS))
        assert port.read(22) == as_bytes(ADDRESS)


def test_a_mismatch_is_answered_and_warned_about_once(serve_on, tmp_path):
    server, path = serve_on("pty", "ohr-d23", "--journal", "journal")
    for _ in range(3):
        assert masters.Mbpoll("pty", path).read(1, 0x100, 2) == [0, 23000]
    server.stop()
    assert server.stderr.count("warning") == 1
    assert re.search("19200.*9600-8N1", server.stderr)
    assert program.read_journal(tmp_path / "journal")[0]["warnings"][0]["reason"] == "line_mismatch"


def test_a_collision_spoils_the_reply_and_is_logged(wired, connect):
    server, wire = wired("ohr-d23@1-2", "--tcp", 0)
    write(wire, 0x906, 1, unit=2)
    program.wait_for(lambda: "both have unit id 1" in server.stderr, "the warning")
    wire.send(READ_VOLTAGE)
    reply = as_bytes(wire.receive(9))
    assert len(reply) == 9 and as_bytes(rtu(reply[:-2])) != reply
    assert "ohr-d23@1 and ohr-d23@2" in server.wait_for_line("collided")
    connect(server.ready["tcp"]).exchange("0001 0000 0006 01 03 0100 0002",
                                          "0001 0000 0003 01 83 0B")


def test_a_serial_device_follows_a_baud_change(serve, socat_pair, connect):
    device, wire = map(connect, socat_pair)  # Before the device is locked.
    serve("ohr-d23", "--serial", socat_pair[0])
    assert termios.tcgetattr(device.fd)[5] == termios.B9600
    write(wire, 0x907, 4)
    program.wait_for(lambda: termios.tcgetattr(device.fd)[5] == termios.B19200, "the new rate")
    wire.exchange(READ_VOLTAGE, VOLTAGE)


def test_state_keeps_settings_and_energy_but_not_what_was_set(wired):
    server, wire = wired("ohr-d23", "--state", "s.json", "--clock", "3600x",
                         "--set", "voltage_a=240")
    write(wire, 0x906, 9)
    program.wait_for(lambda: read(wire, 0x600, unit=9) > 1234560, "energy to count")
    energy = read(wire, 0x600, unit=9)
    assert server.stop() == 0
    _, wire = wired("ohr-d23", "--state", "s.json", "--clock", "frozen",
                    "--start", "energy_active_import=0")
    assert read(wire, 0x600, unit=9) >= energy
    assert read(wire, 0x100, unit=9) == 23000


def test_a_kill_loses_no_acknowledged_write(wired):
    for ratio in range(1, 6):
        server, wire = wired("ohr-d23", "--state", "s.json")
        assert read(wire, 0x903, ">H") == ratio
        write(wire, 0x903, ratio + 1)
        server.stop(signal.SIGKILL)


def test_a_write_that_cannot_be_saved_is_refused(wired, tmp_path):
    (tmp_path / "disk").mkdir()
    _, wire = wired("ohr-d23", "--state", "disk/s.json")
    (tmp_path / "disk").rename(tmp_path / "gone")
    wire.exchange(rtu("01 06 09 03 00 07"), rtu("01 86 04"))
    assert read(wire, 0x903, ">H") == 1


@pytest.mark.parametrize("text", [
    '{"format": 1, "meters": {"ohr-d23@1": {"pt_ra',
    '{"format": 1, "meters": {"ohr-d23@1": {"pt_ratio": 5000}}}',
    '{"format": 2, "meters": {}}',
])
def test_a_bad_state_file_is_refused_and_left_alone(metersim, tmp_path, text):
    (tmp_path / "s.json").write_text(text)
    run = metersim("serve", "ohr-d23", "--tcp", 0, "--state", "s.json", timeout=10)
    assert run.returncode == 2 and "s.json:1" in run.stderr
    assert (tmp_path / "s.json").read_text() == text


def test_two_processes_cannot_share_a_state_file(wired, metersim):
    wired("ohr-d23", "--state", "s.json")
    run = metersim("serve", "dw8", "--tcp", 0, "--state", "./s.json", timeout=10)
    assert run.returncode == 2 and "another metersim" in run.stderr


@pytest.mark.parametrize("flags", [[], ["--state", "s.json"], ["--set", "speed=3000+sine(9,60)"]])
def test_an_idle_emulator_sleeps(wired, flags):
    server, wire = wired("ohr-d23", "ohr-c800@2", "--pty", "meter", *flags)
    wire.exchange(READ_VOLTAGE, VOLTAGE)

    def activity():
        tasks = sorted(Path(f"/proc/{server.process.pid}/task").iterdir())
        return [(re.findall(r"ctxt_switches:\s+(\d+)", (task / "status").read_text()),
                 (task / "stat").read_text().split()[13:15]) for task in tasks]

    def slept_through():
        before = activity()
        time.sleep(0.4)
        return activity() == before
    program.wait_for(slept_through, "0.4 s without waking")


def test_the_worked_profile_and_its_suite(metersim, tmp_path):
    section = (program.ROOT / "docs/profiles.md").read_text().split("\n## Behaviour\n")[1]
    profile, suite = re.findall(r"```json\n(.*?)```", section, re.S)[:2]
    schema = json.loads((program.ROOT / "profiles/profile.schema.json").read_text())
    jsonschema.validate(json.loads(profile), schema)
    (tmp_path / "acme-2.json").write_text(profile)
    (tmp_path / "suite.json").write_text(suite)
    run = metersim("check", "suite.json")
    assert run.stdout.endswith("1 passed, 0 failed, 0 skipped\n"), run.stdout + run.stderr
