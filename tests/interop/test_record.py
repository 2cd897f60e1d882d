"""`metersim record` between real masters and an emulated meter."""
import os
import signal
import socket
import termios

import pytest

from support.masters import Libmodbus, Mbpoll, Refused
from support.program import read_journal, wait_for
from support.raw import host_and_port, mbap, rtu

METER = "ohr-d23", "--set", "voltage_a=230"
READ, REPLY = "01 03 01 00 00 02", "01 03 04 00 00 59 D8"


@pytest.fixture
def record(start, tmp_path):
    def record_on(link, target_link, target, *flags):
        place = tmp_path / "tap" if link == "pty" else 0
        target = target if target_link == "pty" else f"{target_link}://{target}"
        server = start("record", "--target", target, f"--{link}", place, "-o", "t.jsonl", *flags)
        return server, server.ready[link.replace("-", "_")]
    return record_on


@pytest.mark.parametrize("target_link", ["pty", "tcp", "rtu-tcp"])
@pytest.mark.parametrize("link", ["pty", "tcp"])
@pytest.mark.parametrize("kind", [Mbpoll, Libmodbus])
def test_a_master_is_served_and_its_trace_replays(serve_on, record, metersim, kind, link,
                                                  target_link):
    server, address = record(link, target_link, serve_on(target_link, *METER)[1])
    master = kind(link, address)
    assert master.read(1, 0x100, 2) == [0, 0x59D8]
    with pytest.raises(Refused):
        master.read(1, 0x101, 2)
    server.stop(signal.SIGKILL)  # Nothing may be waiting in a buffer.
    master.close()
    result = metersim("replay", "t.jsonl", "--meter", *METER)
    assert result.stdout.endswith("2 passed, 0 failed, 0 skipped\n"), result.stdout


def test_a_recording_served_back_gives_the_same_bytes(serve, serve_on, record, connect):
    _, meter = serve_on("pty", *METER, "--fault", "noise:before=00FF,nth=2")
    replies = [rtu(REPLY), "00 FF " + rtu(REPLY), rtu(REPLY)]
    wire = connect(record("pty", "pty", meter)[1])
    for reply in replies:
        wire.exchange(rtu(READ), reply)
    wire = connect(serve("--trace", "t.jsonl").ready["pty"])
    for reply in replies:
        wire.exchange(rtu(READ), reply)
    wire.expect_silence()


def test_tcp_masters_take_turns_on_a_serial_target(serve_on, record, connect):
    _, address = record("tcp", "pty", serve_on("pty", *METER, "--fault", "delay:ms=50")[1])
    first, second = connect(address), connect(address)
    first.send(f"{mbap(READ, 1)} {mbap(READ, 2)}")
    second.exchange(mbap("01 03 01 01 00 02", 7), mbap("01 83 02", 7))
    first.expect(f"{mbap(REPLY, 1)} {mbap(REPLY, 2)}")


def test_a_master_that_closes_its_half_is_still_answered(serve_on, record):
    _, address = record("tcp", "tcp", serve_on("tcp", *METER, "--fault", "delay:ms=100")[1])
    with socket.create_connection(host_and_port(address), timeout=20) as master:
        master.sendall(bytes.fromhex(mbap(READ)))
        master.shutdown(socket.SHUT_WR)
        assert master.makefile("rb").read() == bytes.fromhex(mbap(REPLY))


@pytest.mark.parametrize("flags, speed", [([], termios.B19200),
                                          (["--line", "4800-8N1"], termios.B4800)])
def test_a_serial_target_follows_the_master_unless_told(serve_on, record, flags, speed):
    _, meter = serve_on("pty", *METER)
    terminal = os.open(meter, os.O_RDWR | os.O_NOCTTY)  # Before the target is locked.
    assert Mbpoll("pty", record("pty", "pty", meter, *flags)[1]).read(1, 0x100, 2) == [0, 0x59D8]
    assert termios.tcgetattr(terminal)[5] == speed
    os.close(terminal)


@pytest.mark.parametrize("link", ["pty", "tcp"])
def test_it_outlives_its_target(serve, serve_on, record, connect, link):
    meter, target = serve_on(link, *METER)
    server, address = record("pty", link, target)
    wire = connect(address)
    wire.exchange(rtu(READ), rtu(REPLY))
    meter.stop()
    wait_for(lambda: "went away" in server.stderr, "the loss to be reported")
    wire.send(rtu(READ))
    wait_for(lambda: "will try again" in server.stderr, "the failure to be reported")
    serve(*METER, f"--{link}", target)
    wire.exchange(rtu(READ), rtu(REPLY))


def test_a_hangup_is_passed_on_and_recorded(serve_on, record, connect, tmp_path):
    meter, target = serve_on("tcp", *METER)
    wire = connect(record("tcp", "tcp", target)[1])
    wire.exchange(mbap(READ), mbap(REPLY))
    meter.stop()
    assert wire.readable() and wire.receive(1) == ""
    last = read_journal(tmp_path / "t.jsonl")[-1]
    assert (last["from"], last["hangup"]) == ("device", "close")


@pytest.mark.parametrize("flags", [["-o", "missing/t.jsonl"], ["-o", "/dev/full"],
                                   ["-o", "old", "--serial", "./missing"],
                                   ["-o", "old", "--pty", "./meter"],
                                   ["-o", "old", "--ready-file", "missing/ready"]])
def test_a_failed_start_spares_an_older_file(metersim, tmp_path, flags):
    (tmp_path / "old").write_text("precious")
    result = metersim("record", "--target", "./meter", "--tcp", 0, *flags)
    assert result.returncode == 2 and flags[-1] in result.stderr
    assert (tmp_path / "old").read_text() == "precious"


def test_a_serial_reply_that_may_be_late_is_passed_on_with_a_warning(record, connect, socat_pair):
    server, address = record("tcp", "pty", socat_pair[0])
    master, meter = connect(address), connect(socat_pair[1])
    master.send(mbap(READ))
    meter.expect(rtu(READ))
    master.send(mbap("01 03 01 02 00 02", 2))
    meter.expect(rtu("01 03 01 02 00 02"))
    assert "late reply" not in server.stderr
    meter.send(rtu(REPLY))
    wait_for(lambda: f"may be the late reply to {rtu(READ)}" in server.stderr, "the warning")
