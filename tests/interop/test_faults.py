"""Each fault on the wire of every link where it applies."""
import contextlib
import json
import time

import pytest

from support.program import read_journal, wait_for
from support.raw import mbap, rtu

SERIAL_LINKS = ["pty", "serial", "rtu-tcp"]
LINKS = [*SERIAL_LINKS, "tcp"]
ASK, ANSWER = "01 03 01 00 00 02", "01 03 04 00 00 59 D8"  # voltage_a, 230 V
CRC = rtu(ANSWER)[-5:]
ASK_RATIO, RATIO = "01 03 09 04 00 01", "01 03 02 00 01"


def framing(link):
    return mbap if link == "tcp" else rtu


def spoilt_replies(link):
    frame = framing(link)
    good = frame(ANSWER)
    everywhere = {
        "silence": "",
        "duplicate": f"{good} {good}",
        "echo": f"{frame(ASK)} {good}",
        "noise": f"00 {good}",
        "noise:before=00FF,after=AA": f"00 FF {good} AA",
        "truncate:drop=1": good[:-3],
        "drop_bytes:bytes=59D8": good.replace(" 59 D8", ""),
        "wrong_unit": frame("02 03 04 00 00 59 D8"),
        "wrong_function": frame("01 04 04 00 00 59 D8"),
        "wrong_count": frame("01 03 02 00 00"),
        "wrong_count:by=1": frame("01 03 06 00 00 59 D8 00 00"),
        "exception": frame("01 83 04"),
        "exception:code=6": frame("01 83 06"),
    }
    if link == "tcp":
        return everywhere | {
            "truncate": "00 01 00 00 00 07 01",
            "corrupt:at=12,bit=0": "00 01 00 00 00 07 01 03 04 00 00 59 D9",
            "wrong_transaction": "00 02 00 00 00 07 01 03 04 00 00 59 D8",
            "bad_length": "00 01 00 00 00 06 01 03 04 00 00 59 D8",
        }
    return everywhere | {
        "truncate": "01 03 04 00 00",
        "corrupt:at=6,bit=0": f"01 03 04 00 00 59 D9 {CRC}",
        "bad_crc": f"{good[:-2]}{int(good[-2:], 16) ^ 0xFF:02X}",
    }


@pytest.fixture
def faulty(serve_on, connect):
    def wire_with(link, *faults, meter="ohr-d23", flags=()):
        words = [word for fault in faults for word in ("--fault", fault)]
        return connect(serve_on(link, meter, *words, *flags)[1])

    return wire_with


@pytest.mark.parametrize("link", LINKS)
def test_each_fault_spoils_its_reply_and_no_other(faulty, link):
    frame, replies = framing(link), spoilt_replies(link)
    wire = faulty(link, *(f"{fault}{',' if ':' in fault else ':'}nth={2 * turn + 1}"
                          for turn, fault in enumerate(replies)))
    for fault, reply in replies.items():
        wire.send(frame(ASK))
        assert (fault, wire.receive(len(reply.split()))) == (fault, reply)
        wire.exchange(frame(ASK_RATIO), frame(RATIO))
    wire.expect_silence(0.02)


@pytest.mark.parametrize("link", LINKS)
def test_timed_faults(faulty, link):
    frame = framing(link)
    wire = faulty(link, "delay:ms=60,jitter=10,nth=1", "split:at=3,ms=60,nth=2",
                  "split:ms=8,nth=3", "late:nth=4")
    for _ in range(3):
        started = time.monotonic()
        wire.exchange(frame(ASK), frame(ANSWER))
        assert time.monotonic() - started >= 0.06
    wire.send(frame(ASK))
    wire.expect_silence(0.05)
    wire.exchange(frame(ASK_RATIO), f"{frame(ANSWER)} {frame(RATIO)}")


@pytest.mark.parametrize("link", ["tcp", "rtu-tcp"])
def test_disconnect(serve_on, connect, link):
    frame = framing(link)
    _, address = serve_on(link, "ohr-d23", "--fault", "disconnect:nth=1",
                          "--fault", "disconnect:reply,nth=2",
                          "--fault", "disconnect:how=reset,nth=3")
    for reply in "", frame(ANSWER):
        wire = connect(address)
        wire.exchange(frame(ASK), reply)
        assert wire.readable() and wire.receive(1) == ""
    wire = connect(address)
    wire.send(frame(ASK))
    with pytest.raises(ConnectionResetError):
        wire.receive(1)
    connect(address).exchange(frame(ASK), frame(ANSWER))


@pytest.mark.parametrize("link", ["pty", "tcp", "rtu-tcp"])
def test_an_unplugged_link_vanishes_and_returns(serve_on, connect, link):
    def try_to_open():
        with contextlib.suppress(FileNotFoundError, ConnectionRefusedError):
            return connect(address)

    frame = framing(link)
    _, address = serve_on(link, "ohr-d23", "--fault", "unplug:ms=300,nth=1")
    wire, started = connect(address), time.monotonic()
    wire.send(frame("01 06 09 04 00 28"))
    with contextlib.suppress(OSError):  # A terminal gives an error or its end, by the moment.
        assert wire.readable() and wire.receive(1) == ""
    wire = wait_for(try_to_open, "the link to return")
    assert time.monotonic() - started >= 0.3
    wire.exchange(frame(ASK_RATIO), frame(RATIO))


def test_drop_bytes_loses_xon_and_xoff(faulty):
    wire = faulty("tcp", "drop_bytes", flags=["--set", "voltage_a=43.71"])  # 0x1113
    wire.exchange(mbap(ASK), "00 01 00 00 00 07 01 03 04 00 00")
    wire.expect_silence(0.02)


def test_the_seed_is_printed_and_repeats_the_run(serve_on, connect):
    def run(*flags):
        server, address = serve_on("tcp", "ohr-d23", "--fault", "corrupt:probability=0.5", *flags)
        wire, replies = connect(address), []
        for _ in range(40):
            wire.send(mbap(ASK))
            replies.append(wire.receive(13))
        return int((server.stdout + server.stderr).split("--seed ")[1].split()[0]), replies

    seed, replies = run()
    assert run("--seed", seed)[1] == replies != run("--seed", seed + 1)[1]
    for reply in replies:
        flipped = int(reply.replace(" ", ""), 16) ^ int(mbap(ANSWER).replace(" ", ""), 16)
        assert flipped < 1 << 32 and flipped.bit_count() <= 1


def test_a_slow_meter_does_not_slow_another_connection(serve_on, connect):
    _, address = serve_on("tcp", "ohr-d23@1-2", "--fault", "delay:ms=3600000,unit=2")
    slow, quick = connect(address), connect(address)
    slow.send(mbap("02 03 01 00 00 02"))
    for _ in range(3):
        quick.exchange(mbap(ASK), mbap(ANSWER))
    assert not slow.readable(0)


def test_bench_faults_and_the_journal(serve, connect, tmp_path):
    (tmp_path / "bench.json").write_text(json.dumps({
        "format": 1, "faults": [{"kind": "noise", "before": "FF"}],
        "buses": [{"meters": ["ohr-d23"], "tcp": 0},
                  {"meters": ["ohr-d23"], "rtu_tcp": 0,
                   "faults": ["exception", "delay:ms=10", "disconnect:reply"]}]}))
    server = serve("--bench", "bench.json", "--journal", "journal")
    connect(server.ready["tcp"]).exchange(mbap(ASK), "FF " + mbap(ANSWER))
    connect(server.ready["rtu_tcp"]).exchange(rtu(ASK), "FF 01 83 04 40 F3")
    entry = read_journal(tmp_path / "journal")[1]
    assert entry["faults"] == ["exception", "noise", "delay", "disconnect"]
    assert entry["chunks"] == [{"after_s": 0.01, "bytes": "FF 01 83 04 40 F3"}]
    assert (entry["reason"], entry["hangup"]) == ("injected", "close")


@pytest.mark.parametrize("link, fault, message", [
    ("--tcp=0", "bad_crc", "applies on none of the open links; it needs --pty"),
    ("--rtu-tcp=0", "wrong_transaction", "it needs --tcp"),
    ("--pty=meter", "bad_length", "it needs --tcp"),
    ("--pty=meter", "disconnect", "it needs --rtu-tcp or --tcp"),
    ("--tcp=0", "silence:link=pty", "it needs --pty"),
    ("--tcp=0", "silence:bus=roof", 'no bus "roof"'),
    ("--tcp=0", "silence:register=voltage_x", "voltage_a"),
    ("--tcp=0", "silence:register=0x10000", "from 0 to 0xFFFF"),
    ("--tcp=0", "bad_length:by=0", "would change nothing"),
    ("--tcp=0", "wrong_transaction:by=0", "would change nothing"),
    ("--tcp=0", "dealy", "delay"),
    ("--tcp=0", "delay:ms=soon", "ms takes a number"),
    ("--tcp=0", "delay:jiter=5", "jitter"),
    ("--tcp=0", "silence:nth=2,every=3", "not both"),
])
def test_a_fault_that_cannot_work_is_refused(metersim, link, fault, message):
    result = metersim("run", "ohr-d23", link, "--fault", fault, "--", "echo", "ran")
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_late_reply_outlasts_a_reopened_port(serve_on, connect):
    server, pty = serve_on("pty", "ohr-d23", "--fault", "late:nth=1")
    first = connect(pty)
    first.send("01 03 01 00 00 02 C5 F7")
    server.wait_for_line("[fault late]")
    first.close()
    connect(pty).exchange("01 03 01 01 00 02 94 37", "01 03 04 00 00 59 D8 C0 39 01 83 02 C0 F1")
