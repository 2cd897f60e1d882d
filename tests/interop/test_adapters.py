"""Serial devices: a simulated USB RS-485 adapter, locks, and settings that are put back."""
import contextlib
import fcntl
import json
import signal
import socket
import struct
import subprocess
import termios

import pytest
import serial

from support import program
from support.adapter import Adapter
from support.masters import Libmodbus, Mbpoll, Pymodbus, Refused
from support.program import read_journal, wait_for
from support.raw import as_bytes, as_hex, mbap, rtu

METER = "ohr-d23", "--set", "voltage_a=230"
READ, REPLY = "01 03 01 00 00 02", "01 03 04 00 00 59 D8"
WRITE = "01 06 09 03 00 0A"
LONG_READ = "01 03 01 00 00 32"  # Its reply has 105 bytes.
MBPOLL = "mbpoll -1 -0 -m rtu -o 10 -b 9600 -P none -r 256 -c 2".split()
TIOCGEXCL = 0x80045440

with_and_without_flag = pytest.mark.parametrize("flags", [[], ["--local-echo"]], ids=str)


@pytest.fixture
def adapter():
    """adapter(baud, echo) gives an Adapter. Name it before `serve`, so that it is stopped last."""
    with contextlib.ExitStack() as stack:
        yield lambda *args, **options: stack.enter_context(Adapter(*args, **options))


@pytest.fixture
def check(metersim, tmp_path):
    """Checks a device against pairs of a request and its reply, one case for each."""
    def check_device(device, pairs, *flags):
        cases = [{"name": f"case {number}", "steps": [{"send": rtu(sent), "expect": rtu(expected)}]}
                 for number, (sent, expected) in enumerate(pairs)]
        suite = {"format": 1, "name": "pairs", "cases": cases}
        (tmp_path / "suite.json").write_text(json.dumps(suite))
        return metersim("check", "suite.json", "--target", device, "--allow-writes", *flags)
    return check_device


def is_exclusive(fd):
    return struct.unpack("i", fcntl.ioctl(fd, TIOCGEXCL, bytes(4)))[0] != 0


@with_and_without_flag
@pytest.mark.parametrize("kind", [Mbpoll, Libmodbus, Pymodbus])
def test_a_master_is_served_through_an_echoing_adapter(adapter, serve, tmp_path, kind, flags):
    line = adapter(echo=True)
    server = serve(*METER, "--serial", line.device, "--journal", "journal", *flags)
    master = kind("serial", line.far_end)
    if kind is Mbpoll:
        master.link = ["-b", 9600, "-P", "none", *master.link]
    assert master.read(1, 0x100, 2) == [0, 0x59D8]
    for _ in range(3):
        master.write(1, 0x903, [10])
    with pytest.raises(Refused):
        master.read(1, 0x101, 2)
    assert master.read(1, 0x903, 1) == [10]
    master.close()
    noticed = [] if flags else ["local_echo"]
    assert [entry["reason"] for entry in read_journal(tmp_path / "journal")] == [
        None, *noticed, None, None, None, "half_read", None]
    assert ("--local-echo" in server.stderr) == (not flags)


def test_an_echo_is_no_finding_and_is_not_replayed(adapter, metersim):
    line = adapter(echo=True)
    result = metersim("run", *METER, "--strict", "--serial", line.device, "--journal", "journal",
                      "--", *MBPOLL, "-a", "1,1", line.far_end)
    assert result.returncode == 0 and "[local_echo]" in result.stderr, result.stderr
    replayed = metersim("replay", "journal", "--meter", *METER)
    assert replayed.stdout.endswith("2 passed, 0 failed, 0 skipped\n")


def test_a_write_is_answered_every_time_when_nothing_echoes(socat_pair, serve, connect):
    server = serve(*METER, "--serial", socat_pair[0])
    wire = connect(socat_pair[1])
    for _ in range(20):
        wire.exchange(rtu(WRITE), rtu(WRITE))
    wire.expect_silence()
    assert "--local-echo" not in server.stderr


def test_a_needless_flag_is_remarked_on(adapter, serve, connect):
    line = adapter()
    server = serve(*METER, "--serial", line.device, "--local-echo")
    wire = connect(line.far_end)
    wire.exchange(rtu(READ), rtu(REPLY))
    wait_for(lambda: "did not come back" in server.stderr, "the remark")
    for _ in range(3):
        wire.exchange(rtu(WRITE), rtu(WRITE))


@pytest.mark.parametrize("baud", [1200, 9600])
def test_a_real_line_answers_requests_in_pieces_after_a_silence(adapter, serve, connect, baud):
    line = adapter(baud)
    serve(*METER, "--serial", line.device, "--real-line", "--set", f"baud_rate={baud}")
    wire = connect(line.far_end)
    for _ in range(10):
        wire.exchange(rtu(READ), rtu(REPLY))
    assert line.writes == [as_bytes(rtu(REPLY))] * 10  # The UART paces them.
    assert min(line.turnarounds_s) >= 3.49 * 10 / baud


@pytest.mark.parametrize("baud", [1200, 115200])
@pytest.mark.parametrize("echo", [False, True])
def test_check_passes_a_good_meter(adapter, serve, check, baud, echo):
    line = adapter(baud, echo)
    serve(*METER, "--serial", line.far_end)
    result = check(line.device, [(WRITE, WRITE), (READ, REPLY), ("01 03 01 01 00 02", "01 83 02")],
                   "--line", f"{baud}-8N1", "--timeout", 10, *["--local-echo"] * echo)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout


@with_and_without_flag
def test_check_does_not_take_an_echo_for_a_meter(adapter, check, flags):
    result = check(adapter(echo=True).device, [(WRITE, WRITE)] * 2, "--timeout", 0.5, *flags)
    assert result.stdout.endswith("0 passed, 2 failed, 0 skipped\n")
    assert ("give --local-echo" in result.stdout) == (not flags)


def test_check_remarks_on_a_needless_flag(serve_on, check):
    result = check(serve_on("pty", *METER)[1], [(WRITE, WRITE)], "--local-echo", "--timeout", 10)
    assert result.returncode == 0 and "did not come back" in result.stderr


@with_and_without_flag
@pytest.mark.parametrize("link, frame", [("tcp", mbap), ("rtu-tcp", rtu)])
def test_record_acknowledges_no_write_without_a_meter(adapter, start, connect, link, frame, flags):
    line = adapter(echo=True)
    server = start("record", "--target", line.device, f"--{link}", 0, "-o", "t", "--timeout", 0.1,
                   *flags)
    wire = connect(server.ready[link.replace("-", "_")])
    if not flags:  # Under load, the echo of a first write may be too late to look like one.
        wire.send(frame(READ))
        wait_for(lambda: "likely echoes" in server.stderr, "the echo to be noticed")
    wire.send(frame(WRITE))
    wait_for(lambda: as_bytes(rtu(WRITE)) in line.writes, "the write to go out")
    wire.expect_silence(0.5)


@pytest.mark.parametrize("baud", [2400, 115200])
@pytest.mark.parametrize("echo", [False, True])
def test_record_passes_whole_frames_between_two_adapters(adapter, serve, start, connect, baud,
                                                         echo):
    to_master, to_meter = adapter(baud, echo), adapter(baud, echo)
    serve(*METER, "--serial", to_meter.far_end)
    start("record", "--serial", to_master.device, "--target", to_meter.device, "-o", "t",
          "--line", f"{baud}-8N1", *["--local-echo"] * echo)
    wire = connect(to_master.far_end)
    pairs = [(READ, REPLY), (WRITE, WRITE), (WRITE, WRITE), (READ, REPLY)]
    for request, reply in pairs:
        wire.exchange(rtu(request), rtu(reply))
    wire.expect_silence()
    # Pieces would leave gaps on the wire.
    assert list(map(as_hex, to_meter.writes)) == [rtu(request) for request, _ in pairs]
    assert list(map(as_hex, to_master.writes)) == [rtu(reply) for _, reply in pairs]
    assert min(to_master.turnarounds_s) >= 3.49 * 10 / baud


def test_record_converts_a_reply_that_outlasts_its_timeout(adapter, serve, start, connect):
    line = adapter(1200)
    serve(*METER, "--serial", line.far_end)
    server = start("record", "--target", line.device, "--line", "1200-8N1", "--timeout", 0.6,
                   "--tcp", 0, "-o", "t")
    wire = connect(server.ready["tcp"])
    wire.send(mbap(LONG_READ))  # 0.875 s on the wire
    assert wire.receive(109).startswith("00 01 00 00 00 67 01 03 64 00 00 59 D8")


def test_record_drops_a_stale_modbus_tcp_reply(start, connect):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(program.PATIENCE_S)
        server = start("record", "--target", f"tcp://127.0.0.1:{listener.getsockname()[1]}",
                       "--rtu-tcp", 0, "-o", "t")
        wire = connect(server.ready["rtu_tcp"])
        wire.send(rtu("01 03 01 02 00 02") + rtu(READ))
        with listener.accept()[0] as meter:
            assert as_hex(meter.makefile("rb").read(24)).endswith(mbap(READ, 2))
            stale = mbap("01 03 04 00 00 11 11", 1)
            meter.sendall(as_bytes(stale + mbap(REPLY, 2) * 2))
            wire.expect(rtu(REPLY))
            wait_for(lambda: "transaction 2 has had its reply" in server.stderr, "the report")
            wire.expect_silence()
    assert f"its transaction id is 1 and the last request's is 2: {stale}" in server.stderr


COMMANDS = {"serve": ["serve", "ohr-d23", "--serial"],
            "check": ["check", "ohr-d23", "--timeout", "60", "--target"],
            "record": ["record", "--tcp", "0", "-o", "t", "--target"]}
every_command = pytest.mark.parametrize("command", COMMANDS.values(), ids=COMMANDS)


@every_command
@pytest.mark.parametrize("holder", ["pyserial", "TIOCEXCL", "metersim"])
def test_a_port_that_is_held_is_refused_and_left_alone(adapter, serve, metersim, command, holder):
    line = adapter()
    with contextlib.ExitStack() as stack:
        if holder == "pyserial":
            stack.enter_context(serial.Serial(line.device, 1200, exclusive=True))
        elif holder == "TIOCEXCL":
            fcntl.ioctl(line.device_fd, termios.TIOCEXCL)
        else:
            serve("ddsu666", "--serial", line.device)
        before = termios.tcgetattr(line.device_fd), is_exclusive(line.device_fd)
        result = metersim(*command, line.device)
        assert result.returncode == 2 and f"{line.device}: in use" in result.stderr
        assert (termios.tcgetattr(line.device_fd), is_exclusive(line.device_fd)) == before


@every_command
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_port_is_locked_and_then_left_as_it_was(adapter, tmp_path, command, how):
    line = adapter()
    before = termios.tcgetattr(line.device_fd)
    with subprocess.Popen([program.METERSIM, *command, line.device], cwd=tmp_path,
                          stdout=subprocess.DEVNULL) as process:
        try:
            wait_for(lambda: termios.tcgetattr(line.device_fd) != before, "the new settings")
            assert is_exclusive(line.device_fd)
            with pytest.raises(serial.SerialException):
                serial.Serial(line.device, exclusive=True)
        finally:
            process.send_signal(how)
    assert process.returncode == (-how if command[0] == "check" else 0)
    assert termios.tcgetattr(line.device_fd) == before
    assert not is_exclusive(line.device_fd)


def test_a_master_can_lock_a_pty_of_metersim(serve_on):
    with serial.Serial(serve_on("pty", *METER)[1], exclusive=True,
                       timeout=program.PATIENCE_S) as port:
        fcntl.ioctl(port.fd, termios.TIOCEXCL)
        port.write(as_bytes(rtu(READ)))
        assert as_hex(port.read(9)) == rtu(REPLY)


@every_command
def test_rs485_needs_a_driver_that_has_it(adapter, metersim, command):
    line = adapter()
    result = metersim(*command, line.device, "--rs485")
    assert result.returncode == 2 and "the driver has no RS-485 mode" in result.stderr
    assert not is_exclusive(line.device_fd)


@pytest.mark.parametrize("command", ["check dw8", "check dw8 --target tcp://127.0.0.1:1",
                                     "record --tcp 0 -o t --target tcp://127.0.0.1:1"])
def test_the_flags_need_a_serial_device(metersim, command):
    result = metersim(*command.split(), "--local-echo")
    assert result.returncode == 2 and "is for a serial device" in result.stderr


@pytest.mark.parametrize("flags", [[], ["--real-line"]], ids=str)
def test_other_stop_bits_are_answered_and_remarked_on_once(metersim, flags):
    poll = " ".join([*MBPOLL, "-s 2 {pty}"])
    result = metersim("run", *METER, "--strict", *flags, "--", "sh", "-c", f"{poll} && {poll}")
    assert result.returncode == 0, result.stderr
    assert result.stderr.count("the stop bits differ") == 1
