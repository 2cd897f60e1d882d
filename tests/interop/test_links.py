"""Framing and the life of a link, seen through raw bytes."""
import os
import random
import select
import signal
import time
import tty

import pytest
import serial

from support.program import wait_for
from support.raw import Wire, as_bytes, mbap, rtu

READ_VOLTAGE = "01 03 01 00 00 02"
VOLTAGE = "01 03 04 00 00 59 D8"  # 23000 steps of 0.01 V
READ_RATIO = "01 03 09 03 00 01"
RATIO = "01 03 02 00 01"
WRITE_RATIOS = "01 10 09 03 00 02 04 00 0A 00 14"
RATIOS_WRITTEN = "01 10 09 03 00 02"

RTU_LINKS = ["pty", "serial", "rtu-tcp"]
every_link = pytest.mark.parametrize("link", [*RTU_LINKS, "tcp"])


def framing(link):
    return mbap if link == "tcp" else rtu


@every_link
def test_a_request_is_answered_in_any_chunking(serve_on, connect, link):
    wire = connect(serve_on(link, "ohr-d23")[1])
    request = as_bytes(framing(link)(WRITE_RATIOS))
    halves = [[request[:cut], request[cut:]] for cut in range(1, len(request))]
    for chunks in [*halves, [bytes([byte]) for byte in request]]:
        for chunk in chunks:
            time.sleep(0.002)
            wire.send(chunk)
        wire.expect(framing(link)(RATIOS_WRITTEN))
    wire.expect_silence()


@every_link
def test_requests_sent_together_are_answered_in_order(serve_on, connect, link):
    wire = connect(serve_on(link, "ohr-d23")[1])
    frame = framing(link)
    wire.exchange((frame(READ_VOLTAGE) + frame(READ_RATIO)) * 50,
                  (frame(VOLTAGE) + frame(RATIO)) * 50)


DISTURBANCES = {
    "noise": "00 FF 00",
    "text": b"AT+CSQ\r\n",
    "long noise": random.Random(1).randbytes(2000),
    "bad CRC": READ_RATIO + " 12 34",
    "cut read": "01 03 09",
    "cut write": "01 10 09 03 00 20 40 00 01",
    "another device": rtu("09 03 00 00 00 02") + rtu("09 03 04 01 03 01 00"),
    "another device's exception": rtu("09 03 00 00 00 02") + rtu("09 83 02"),
}


@pytest.mark.parametrize("link", RTU_LINKS)
@pytest.mark.parametrize("pause_s", [0, 0.06])
def test_the_next_good_request_is_answered(serve_on, connect, link, pause_s):
    wire = connect(serve_on(link, "ohr-d23")[1])
    for name, disturbance in DISTURBANCES.items():
        wire.send(disturbance)
        time.sleep(pause_s)
        wire.send(rtu(READ_VOLTAGE))
        assert wire.receive(9) == rtu(VOLTAGE), f"after {name}"
    wire.expect_silence()


def test_a_request_inside_another_devices_reply_is_not_answered(serve_on, connect):
    wire = connect(serve_on("pty", "ohr-d23")[1])
    wire.send(rtu("09 03 00 00 00 04") + rtu("09 03 08" + rtu(READ_RATIO)))
    wire.exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))
    wire.expect_silence()


def test_tcp_copies_the_transaction_id_and_drops_other_protocols(serve_on, connect):
    wire = connect(serve_on("tcp", "ohr-d23")[1])
    wire.send("00 07 00 01 00 06" + READ_RATIO)
    wire.exchange("BE EF 00 00 00 06" + READ_VOLTAGE, "BE EF 00 00 00 07" + VOLTAGE)


def test_an_absent_unit_over_tcp_gets_the_gateway_exception_or_silence(serve, connect):
    request = mbap("09 03 01 00 00 02")
    connect(serve("ohr-d23").ready["tcp"]).exchange(request, mbap("09 83 0B"))
    silent = connect(serve("ohr-d23", "--silent-gateway").ready["tcp"])
    silent.exchange(request + mbap(READ_VOLTAGE), mbap(VOLTAGE))


def test_a_stalled_master_does_not_hold_up_the_others(serve_on, connect):
    _, address = serve_on("tcp", "ohr-d23")
    connect(address).send("00 01 00 00 00")
    wires = [connect(address) for _ in range(20)]
    for number, wire in enumerate(wires):
        wire.send(mbap(READ_VOLTAGE, number))
    for number, wire in enumerate(wires):
        wire.expect(mbap(VOLTAGE, number))


def test_all_links_reach_the_same_meter(socat_pair, serve, connect):
    ready = serve("ohr-d23", "--pty", "./meter", "--tcp", 0, "--rtu-tcp", 0,
                  "--serial", socat_pair[0]).ready
    connect(ready["tcp"]).exchange(mbap(WRITE_RATIOS), mbap(RATIOS_WRITTEN))
    pty = os.path.join(os.path.dirname(socat_pair[0]), "meter")
    for address in pty, ready["rtu_tcp"], socat_pair[1]:
        connect(address).exchange(rtu(READ_RATIO), rtu("01 03 02 00 0A"))


@pytest.mark.parametrize("parity", "NEO")
def test_the_pty_survives_close_and_reopen(serve_on, parity):
    _, path = serve_on("pty", "ohr-d23")
    for _ in range(30):
        with serial.Serial(path, 9600, parity=parity, timeout=10) as port:
            port.write(as_bytes(rtu(READ_VOLTAGE)))
            assert port.read(9) == as_bytes(rtu(VOLTAGE))


@pytest.mark.parametrize("unread", ["reply", "request", "half a request"])
def test_the_next_opener_gets_no_stale_bytes(serve, connect, unread):
    server = serve("ohr-d23")
    with Wire(server.ready["pty"]) as first:
        first.send("01 03 09" if unread == "half a request" else rtu(READ_RATIO))
        assert unread != "reply" or first.readable()
    server.wait_for_line("->")
    # Once a request made after the close is answered, the server has seen the close.
    connect(server.ready["tcp"]).exchange(mbap(READ_VOLTAGE), mbap(VOLTAGE))
    second = connect(server.ready["pty"])
    second.expect_silence()
    second.exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))


def test_a_file_at_the_ptys_path_is_left_alone(metersim, tmp_path):
    (tmp_path / "notes").write_text("precious")
    (tmp_path / "folder").mkdir()
    (tmp_path / "link").symlink_to("notes")
    (tmp_path / "dangling").symlink_to("gone")
    for name in "notes", "folder", "link", "dangling":
        result = metersim("serve", "ohr-d23", "--pty", name)
        assert result.returncode == 2
        assert f"{name}: already exists" in result.stderr
    assert (tmp_path / "link").read_text() == "precious"
    assert os.readlink(tmp_path / "dangling") == "gone"


def test_a_live_link_is_not_taken_over(serve_on, metersim, connect):
    _, path = serve_on("pty", "ohr-d23")
    wire = connect(path)
    wire.exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))
    result = metersim("serve", "dw8", "--pty", path)
    assert result.returncode == 2
    assert "already in use" in result.stderr
    connect(path).exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))


def test_a_killed_servers_link_is_replaced(serve_on, connect):
    killed, path = serve_on("pty", "dw8")
    killed.stop(signal.SIGKILL)
    assert os.path.islink(path)
    serve_on("pty", "ohr-d23")
    connect(path).exchange(rtu(READ_VOLTAGE), rtu(VOLTAGE))


def test_a_file_put_in_the_links_place_outlives_the_server(serve_on, tmp_path):
    server, path = serve_on("pty", "ohr-d23")
    (tmp_path / "notes").write_text("precious")
    (tmp_path / "notes").replace(path)
    assert server.stop() == 0
    assert (tmp_path / path).read_text() == "precious"


def test_a_serial_device_that_comes_back_is_served_again(serve, tmp_path):
    def plug_in():
        master, slave = os.openpty()
        (tmp_path / "adapter").symlink_to(os.ttyname(slave))
        tty.setraw(slave)
        os.close(slave)
        return open(master, "r+b", buffering=0)

    with plug_in():
        server = serve("ohr-d23", "--serial", tmp_path / "adapter")
        (tmp_path / "adapter").unlink()
    wait_for(lambda: "the device has gone" in server.stderr, "the warning")
    with plug_in() as cable:
        def ask():
            try:
                cable.write(as_bytes(rtu(READ_VOLTAGE)))
                return select.select([cable], [], [], 0.2)[0] and cable.read(9)
            except OSError:  # Nobody has opened the device yet.
                return None
        wait_for(lambda: ask() == as_bytes(rtu(VOLTAGE)), "an answer")
