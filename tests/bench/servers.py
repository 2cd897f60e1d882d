"""Starts the servers under test, and asks the kernel what they cost."""
import contextlib
import functools
import os
import re
import socket
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from pymodbus.utilities import computeCRC

METERSIM = os.environ["METERSIM"]
TOOLS = Path(os.environ["METERSIM_BENCH_TOOLS"])
CORES = os.sched_getaffinity(0)
READ = bytes.fromhex("03 0100 0032")


def mbap(pdu, unit=1, transaction=0):
    return struct.pack(">HHHB", transaction, 0, len(pdu) + 1, unit) + pdu


def rtu(pdu):
    return b"\1" + pdu + computeCRC(b"\1" + pdu).to_bytes(2, "big")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def connect(port):
    return socket.create_connection(("127.0.0.1", port), timeout=20)


def ask(connection, pdu, unit=1):
    """Returns the reply's PDU."""
    connection.sendall(mbap(pdu, unit))
    with connection.makefile("rb") as replies:
        return replies.read(int.from_bytes(replies.read(7)[4:6], "big") - 1)


@contextlib.contextmanager
def aside():
    """Leaves the measured core, if there is another, so that waiting takes no time from it."""
    measured = os.sched_getaffinity(0)
    os.sched_setaffinity(0, CORES - measured or measured)
    try:
        yield
    finally:
        os.sched_setaffinity(0, measured)


class Server:
    """A process that is stopped when its `with` block ends."""

    def __init__(self, *command):
        self.output = tempfile.TemporaryFile("w+")
        self.started = time.perf_counter()
        self.process = subprocess.Popen(list(map(str, command)), stdout=self.output,
                                        stderr=self.output)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait()
        self.output.close()

    def wait_for(self, attempt):
        """Returns what attempt() gives, once it stops failing."""
        while self.process.poll() is None and time.perf_counter() < self.started + 120:
            with contextlib.suppress(ConnectionRefusedError, FileNotFoundError):
                return attempt()
            time.sleep(max(0.0002, (time.perf_counter() - self.started) / 50))
        self.output.seek(0)
        raise RuntimeError(f"{self.process.args[:2]} did not start:\n{self.output.read()}")

    def first_reply(self, port, pdu=READ):
        """The reply's PDU, and the seconds from the start of the process."""
        with aside(), self.wait_for(lambda: connect(port)) as connection:
            return ask(connection, pdu), time.perf_counter() - self.started

    def peak_mib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(re.search(r"VmHWM:\s+(\d+)", status)[1]) / 1024

    def cpu_seconds(self):
        threads = Path(f"/proc/{self.process.pid}/task").glob("*/schedstat")
        return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


def metersim(*args):
    return Server(METERSIM, "serve", "--quiet", *args)


@functools.cache
def answer():
    """What every server must say to READ: the meter's steady readings, from 230.00 V on."""
    port = free_port()
    with metersim("ohr-d23", "--tcp", port) as server:
        pdu, _ = server.first_reply(port)
    assert len(pdu) == 102 and pdu.startswith(bytes.fromhex("03 64 0000 59D8")), pdu.hex()
    return pdu


def start(name, address):
    """`address` is a port, or the Path that a pty is to have."""
    serial = isinstance(address, Path)
    reply = (rtu if serial else mbap)(answer()).hex()
    if name == "metersim":
        return metersim("ohr-d23", "--pty" if serial else "--tcp", address)
    if name == "pymodbus":
        script = Path(__file__).with_name("pymodbus_server.py")
        return Server(sys.executable, script, address, reply)
    return Server(TOOLS / "reference", name, address, reply)
