"""Long and hostile use: the bus stays up, small and right, and says what it had to drop."""
import contextlib
import itertools
import os
import random
import re
import resource
import select
import socket
import struct
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.program import METERSIM, PATIENCE_S, wait_for
from support.raw import Wire, as_bytes, host_and_port, mbap, rtu

READ, VOLTAGE = "01 03 0100 0002", "01 03 04 000059D8"  # 230.00 V
LONG_READ, LONG_REPLY_SIZE = "01 03 0100 0032", 103
# A sanitizer's own memory hides the program's.
MEASURABLE = b"__asan_init" not in Path(METERSIM).read_bytes()


@pytest.fixture
def links(tmp_path):
    return "--tcp", 0, "--rtu-tcp", 0, "--pty", tmp_path / "pty"


def frame(link, body, transaction=1):
    return as_bytes(mbap(body, transaction) if link == "tcp" else rtu(body))


def mebibytes(server, kind):
    status = Path(f"/proc/{server.process.pid}/status").read_text()
    return int(re.search(kind + r":\s+(\d+)", status)[1]) / 1024 if MEASURABLE else 0


def descriptors(server):
    return len(os.listdir(f"/proc/{server.process.pid}/fd"))


def sockets(server):
    return sum(entry.is_socket() for entry in Path(f"/proc/{server.process.pid}/fd").iterdir())


def is_idle(server):
    def ticks():
        stat = Path(f"/proc/{server.process.pid}/stat").read_text()
        return sum(map(int, stat.rsplit(")")[-1].split()[11:13]))
    before = ticks()
    time.sleep(0.3)
    return ticks() - before <= 1


def dial(address):
    return socket.create_connection(host_and_port(address), timeout=PATIENCE_S)


def is_served(connection):
    with contextlib.suppress(ConnectionError):
        connection.sendall(frame("tcp", READ))
        return connection.recv(100) == frame("tcp", VOLTAGE)
    return False


def poll(address, link, count):
    """A well-behaved master, which pipelines and checks every byte."""
    requests, replies = (b"".join(frame(link, body, number) for number in range(500))
                         for body in (READ, VOLTAGE))
    with dial(address) as connection, connection.makefile("rb") as stream:
        for _ in range(count // 500):
            connection.sendall(requests)
            assert stream.read(len(replies)) == replies


def babble(address, link, seed):
    """Noise, cut and damaged frames, and random reads. Nothing that could write to the meter."""
    chance = random.Random(seed)
    sound = frame(link, READ)
    kinds = [lambda: chance.randbytes(chance.randrange(300)),
             lambda: sound[:chance.randrange(len(sound))],
             lambda: sound[:-1] + chance.randbytes(1),
             lambda: frame(link, bytes([chance.randrange(3), 3]) + chance.randbytes(4))]
    no_writes = bytes.maketrans(b"\x06\x10\x16", b"\x07\x11\x18")
    with Wire(address) as wire:
        for _ in range(50):
            wire.send(b"".join(chance.choice(kinds)() for _ in range(50)).translate(no_writes))
            while wire.readable(0):
                assert os.read(wire.fd, 65536)


def churn(address, count):
    """Leaves with a request unsent, cut short or unanswered, by a close or by a reset."""
    for number in range(count):
        with dial(address) as connection:
            reset = struct.pack("ii", number // 3 % 2, 0)
            connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, reset)
            connection.sendall(frame("tcp", READ)[:number % 3 * 6])


def flood(wire, link, most):
    """Asks without reading, `most` times or until the link takes no more. Returns how often."""
    request = frame(link, LONG_READ)
    requests, sent = memoryview(request * most), 0
    os.set_blocking(wire.fd, False)
    patience = PATIENCE_S if link == "pty" else 0.3  # A pty never stops taking requests.
    while sent < len(requests) and select.select([], [wire.fd], [], patience)[1]:
        with contextlib.suppress(BlockingIOError):
            sent += os.write(wire.fd, requests[sent:])
    os.set_blocking(wire.fd, True)
    return sent // len(request)


def test_a_million_requests_among_junk_and_churn(serve, links):
    server = serve("ohr-d23", "--quiet", *links)
    tcp, rtu_tcp, pty = (server.ready[key] for key in ("tcp", "rtu_tcp", "pty"))
    at_rest, sizes = sockets(server), []
    for seed in range(4):
        with ThreadPoolExecutor(6) as pool:
            jobs = [pool.submit(poll, tcp, "tcp", 200_000),
                    pool.submit(poll, rtu_tcp, "rtu", 50_000),
                    pool.submit(babble, tcp, "tcp", seed),
                    pool.submit(babble, rtu_tcp, "rtu", seed),
                    pool.submit(babble, pty, "pty", seed),
                    pool.submit(churn, tcp, 600)]
        for job in jobs:
            job.result()
        wait_for(lambda: sockets(server) == at_rest, "the connections to be closed")
        sizes.append(mebibytes(server, "RssAnon"))
    assert sizes[-1] - sizes[0] < 4  # How many connections were open at once varies.
    assert mebibytes(server, "VmHWM") < 32


def test_half_open_connections_hold_up_nobody(serve, connect):
    server = serve("ohr-d23", "--quiet", "--tcp", 0)
    at_rest = sockets(server)
    stalled = [connect(server.ready["tcp"]) for _ in range(200)]
    for number, wire in enumerate(stalled):
        wire.send(frame("tcp", READ)[:number % 12])
    with dial(server.ready["tcp"]) as connection, connection.makefile("rb") as stream:
        connection.sendall(frame("tcp", READ) + frame("tcp", READ)[:7])
        connection.shutdown(socket.SHUT_WR)
        assert stream.read() == frame("tcp", VOLTAGE)
    wait_for(lambda: is_idle(server), "the server to rest")
    for wire in stalled:
        wire.close()
    wait_for(lambda: sockets(server) == at_rest, "the connections to be closed")


@pytest.mark.parametrize("link, flags, said", [
    ("tcp", [], None),
    ("pty", [], "is unread"),
    ("tcp", ["--fault", "delay:ms=600000,unit=1"], "is held back"),
    ("pty", ["--fault", "delay:ms=600000,unit=1"], "is held back")])
def test_a_master_that_never_reads(serve, connect, links, link, flags, said):
    server = serve("ohr-d23@1-2", "--quiet", *links, *flags)
    deaf = connect(server.ready[link])
    flood(deaf, link, 400_000 if link == "tcp" else 40_000)
    request, reply = "02" + READ[2:], "02" + VOLTAGE[2:]
    connect(server.ready["tcp"]).exchange(mbap(request), mbap(reply))
    wait_for(lambda: is_idle(server), "the server to rest")
    assert mebibytes(server, "VmHWM") < 32
    assert server.stderr.count("further ones are dropped") == bool(said)
    assert not said or f"1 MiB of replies {said}" in server.stderr
    deaf.close()
    wait_for(lambda: is_idle(server), "the server to rest")
    connect(server.ready[link]).exchange(frame(link, request), frame(link, reply))


def test_a_master_that_reads_late_loses_no_reply(serve, connect):
    """The server stops reading in the middle of a request, for longer than a cut one is kept."""
    wire = connect(serve("ohr-d23", "--quiet", "--rtu-tcp", 0).ready["rtu_tcp"])
    request, count = frame("rtu", LONG_READ), 100_000
    with ThreadPoolExecutor(1) as pool:
        wire.send(request[:3])
        time.sleep(0.005)  # So that every read of the server ends inside a request.
        pool.submit(wire.send, request[3:] + request * (count - 1))
        time.sleep(1.5)
        replies = as_bytes(wire.receive(LONG_REPLY_SIZE + 2))
        left = len(replies) * (count - 1)
        while left and wire.readable(5):
            left -= len(os.read(wire.fd, 1 << 20))
    assert replies.startswith(as_bytes("01 03 64 000059D8")) and left == 0


def test_a_hang_up_passes_a_full_queue(serve):
    server = serve("ohr-d23@1-2", "--quiet", "--tcp", 0,
                   "--fault", "delay:ms=500,unit=1", "--fault", "disconnect:unit=2")
    with dial(server.ready["tcp"]) as connection, connection.makefile("rb") as stream:
        connection.sendall(frame("tcp", LONG_READ) * 8000 + frame("tcp", "02" + READ[2:]))
        assert len(stream.read()) < 8000 * LONG_REPLY_SIZE


@pytest.mark.parametrize("room", [10, -8], ids=["some left", "not even the spare"])
def test_running_out_of_descriptors(serve, room):
    server = serve("ohr-d23", "--quiet", "--tcp", 0)
    pid, address = server.process.pid, server.ready["tcp"]
    with contextlib.ExitStack() as stack:
        regular = stack.enter_context(dial(address))
        assert is_served(regular)
        limits = resource.prlimit(pid, resource.RLIMIT_NOFILE)
        resource.prlimit(pid, resource.RLIMIT_NOFILE, (descriptors(server) + room, limits[1]))
        crowd = [stack.enter_context(dial(address)) for _ in range(50)]
        if room > 0:
            assert sum(map(is_served, crowd)) == room
        wait_for(lambda: is_idle(server), "the server to rest")
        assert is_served(regular)
        assert server.stderr.count("refusing new connections") == 1
        resource.prlimit(pid, resource.RLIMIT_NOFILE, limits)
        assert is_served(stack.enter_context(dial(address)))


def test_the_limit_on_connections(serve):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    if limits[1] < 4200:
        pytest.skip("needs 4,200 file descriptors")
    server = serve("ohr-d23", "--quiet", "--tcp", 0)
    with contextlib.ExitStack() as stack:
        stack.callback(resource.setrlimit, resource.RLIMIT_NOFILE, limits)
        resource.setrlimit(resource.RLIMIT_NOFILE, (limits[1], limits[1]))
        crowd = (stack.enter_context(dial(server.ready["tcp"])) for _ in range(4100))
        served = list(itertools.takewhile(is_served, crowd))
        assert len(served) == 4096
        assert mebibytes(server, "VmHWM") < 32
        wait_for(lambda: "the limit on connections is reached" in server.stderr, "the message")
        served[0].close()
        wait_for(lambda: is_served(next(crowd)), "a free place")


@contextlib.contextmanager
def serving_into(tmp_path, *flags, **options):
    """Gives the process and its address. It must then end well, though its output is stuck."""
    ready = tmp_path / "ready"
    command = [METERSIM, "serve", "ohr-d23", "--tcp", "0", "--ready-file", ready, *flags]
    with subprocess.Popen(command, **options) as process:
        try:
            wait_for(ready.exists, "the ready file")
            yield process, re.search(r'"tcp": ?"(.*?)"', ready.read_text())[1]
            process.terminate()
            assert process.wait(PATIENCE_S) == 0
        finally:
            process.kill()


@pytest.mark.parametrize("reader, said", [
    ("gone", ["cannot write: Broken pipe"]),
    ("stuck", ["not read fast enough", r"\d+ lines lost"])])
def test_standard_output_that_nobody_reads(tmp_path, reader, said):
    errors = tmp_path / "errors"
    with errors.open("wb") as stderr:
        with serving_into(tmp_path, stdout=subprocess.PIPE, stderr=stderr) as (process, address):
            if reader == "gone":
                process.stdout.close()
            poll(address, "tcp", 80_000)
    lines = errors.read_text().splitlines()
    assert len(lines) == len(said)
    assert all(re.match("metersim: standard output: " + words, line)
               for words, line in zip(said, lines))


def test_a_warning_into_a_stuck_pipe_does_not_wedge_the_bus(tmp_path):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with serving_into(tmp_path, **pipes) as (process, address), dial(address) as regular:
        poll(address, "tcp", 5000)
        with open(f"/proc/{process.pid}/fd/2", "wb", buffering=0) as pipe:
            os.set_blocking(pipe.fileno(), False)
            while pipe.write(b"."):  # Not even a short line fits now.
                pass
        limits = resource.prlimit(process.pid, resource.RLIMIT_NOFILE)
        resource.prlimit(process.pid, resource.RLIMIT_NOFILE, (3, limits[1]))
        with dial(address):
            assert is_served(regular) and is_served(regular)
        resource.prlimit(process.pid, resource.RLIMIT_NOFILE, limits)


@pytest.mark.parametrize("journal, cause", [
    ("/dev/full", "No space left on device"), ("journal", "File too large")])
def test_a_journal_that_cannot_be_written(serve, journal, cause):
    server = serve("ohr-d23", "--quiet", "--tcp", 0, "--journal", journal)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (50_000, 50_000))
    poll(server.ready["tcp"], "tcp", 5000)
    assert server.stop() == 0
    assert server.stderr == (f"metersim: journal {journal}: cannot write: {cause}; "
                             "serving goes on without it\n")
