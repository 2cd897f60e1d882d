"""The library that `run` preloads, which makes its ptys act as UARTs."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from support.program import METERSIM

LIBRARY = Path(METERSIM).with_name("libmetersim-uart.so")
PRELUDE = """
import fcntl, os, serial, serial.rs485, struct, termios
PTY = os.environ["METERSIM_PTY"]
def poll(port):
    port.write(bytes.fromhex("01 03 01 00 00 02 C5 F7"))
    return port.read(9)[3:7].hex()
"""
EVEN = """
port = serial.Serial(PTY, 9600, parity="E", timeout=9)
port.timeout = 10
port.rts = True
print(poll(port))
"""
C_MASTER = r"""
#include <fcntl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <termios.h>
int main(int, char** argv) {
  int fd = open(argv[1], O_RDWR | O_NOCTTY), rts = TIOCM_RTS;
  termios t;
  tcgetattr(fd, &t);
  t.c_cflag |= PARENB | CLOCAL;
  int set = tcsetattr(fd, TCSANOW, &t);
  tcgetattr(fd, &t);
  printf("set %d parity %d rts %d", set, !!(t.c_cflag & PARENB), ioctl(fd, TIOCMBIS, &rts));
}
"""


def python(script):
    return "--", sys.executable, "-c", PRELUDE + script


@pytest.fixture
def passes(metersim):
    def check(script, *flags):
        result = metersim("run", "ohr-d23", *flags, *python(script))
        assert result.returncode == 0, result.stderr
        return result

    return check


def test_pyserial_works_only_with_the_library(passes, metersim):
    assert passes(EVEN).stdout == "000059d8\n"
    assert "Traceback" in metersim("run", "ohr-d23", "--no-preload", *python(EVEN)).stderr


def test_parity_counts_in_the_line_check(passes):
    result = passes("""
for parity in "OENE":
    with serial.Serial(PTY, 9600, parity=parity, timeout=10) as port:
        assert poll(port) == "000059d8"
        assert termios.tcgetattr(port)[2] & termios.CLOCAL
""")
    for text in "[line_mismatch]: 3", "2x the master uses 9600-8E1", "1x the master uses 9600-8O1":
        assert text in result.stderr


def test_settings_read_back_through_every_call(passes):
    passes("""
port = serial.Serial(PTY, 14400, bytesize=7, parity="E")
MASK = termios.CSIZE | termios.PARENB
assert termios.tcgetattr(port)[2] & MASK == termios.CS7 | termios.PARENB
TCGETS2, TCSETS2 = serial.serialposix.TCGETS2, serial.serialposix.TCSETS2
for get, first_set in (termios.TCGETS, termios.TCSETS), (TCGETS2, TCSETS2):
    for step, wanted in enumerate([termios.CS5, termios.CS8 | termios.PARENB, termios.CS6]):
        raw = bytearray(fcntl.ioctl(port, get, bytes(44)))
        struct.pack_into("I", raw, 8, struct.unpack_from("I", raw, 8)[0] & ~MASK | wanted)
        fcntl.ioctl(port, first_set + step, bytes(raw))
        assert fcntl.ioctl(port, get, bytes(44)) == raw
        assert termios.tcgetattr(port)[2] & MASK == wanted
""")


def test_modem_lines_and_rs485_read_back(passes):
    passes("""
port = serial.Serial(PTY)
def lines():
    bits = struct.unpack("i", fcntl.ioctl(port, termios.TIOCMGET, bytes(4)))[0]
    return bool(bits & termios.TIOCM_RTS), bool(bits & termios.TIOCM_DTR)
assert lines() == (True, True) and port.cts
port.rts = False
assert lines() == (False, True)
fcntl.ioctl(port, termios.TIOCMSET, struct.pack("i", termios.TIOCM_RTS))
assert lines() == (True, False)
port.dtr = True
assert lines() == (True, True)
port.rs485_mode = serial.rs485.RS485Settings(delay_before_tx=0.005)
rs485 = fcntl.ioctl(port, serial.serialposix.TIOCGRS485, bytes(32))
assert struct.unpack_from("2I", rs485) == (3, 5)
port.set_low_latency_mode(True)
assert struct.unpack_from("i", fcntl.ioctl(port, termios.TIOCGSERIAL, bytes(128)), 16) == (0x2000,)
""")


def test_other_ptys_are_untouched(passes):
    result = passes("""
port = serial.Serial(os.ttyname(os.openpty()[1]), parity="E")
settings = termios.tcgetattr(port)
assert not settings[2] & termios.PARENB and settings[6][17] == bytes(1)
try:
    port.rts = True
except OSError as error:
    print(error.strerror)
""")
    assert result.stdout == "Inappropriate ioctl for device\n"


def test_the_users_own_variables_are_kept(metersim):
    asan = "verify_asan_link_order=0:detect_leaks=0"
    result = metersim("run", "ohr-d23", "--", "printenv", "LD_PRELOAD", "ASAN_OPTIONS",
                      env={**os.environ, "LD_PRELOAD": "libm.so.6", "ASAN_OPTIONS": asan})
    assert result.stdout == f"libm.so.6:{LIBRARY.resolve()}\nverify_asan_link_order=0:{asan}\n"


def test_it_needs_only_the_c_library(metersim):
    loaded = metersim("run", "ohr-d23", "--", "cat", "/proc/self/maps").stdout
    assert LIBRARY.name in loaded
    assert not any(name in loaded for name in ("libstdc++", "libasan", "libubsan"))


@pytest.mark.parametrize("folder", ["bin", "lib/metersim", "lib64/metersim", "lib/arch/metersim"])
def test_it_is_found_wherever_it_is_installed(metersim, tmp_path, folder):
    prefix = tmp_path / "my [tools]: $LIB"
    for file, place in (METERSIM, "bin"), (LIBRARY, folder):
        (prefix / place).mkdir(parents=True, exist_ok=True)
        shutil.copy(file, prefix / place)
    # Inside another run, whose copy of the library must give way.
    inner = prefix / "bin" / Path(METERSIM).name, "run", "ohr-d23", *python(EVEN)
    result = metersim("run", "dw8", "--", *inner)
    assert result.stdout == "000059d8\n" and "the master uses 9600-8E1" in result.stderr
    assert LIBRARY.name not in result.stderr


def test_a_missing_library_is_a_warning(tmp_path):
    command = [shutil.copy(METERSIM, tmp_path), "run", "ohr-d23", "--", "true"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stderr.count(f"warning: {LIBRARY.name} is not in") == 1


@pytest.mark.parametrize("flag, output", [("-fsanitize=address", "set 0 parity 1 rts 0"),
                                          ("-static", "set 0 parity 0 rts -1")])
def test_sanitizer_builds_get_a_uart_and_static_ones_a_pty(metersim, tmp_path, flag, output):
    subprocess.run(["c++", flag, "-x", "c++", "-", "-o", tmp_path / "master"], input=C_MASTER,
                   text=True, check=True)
    result = metersim("run", "ohr-d23", "--", "./master", "{pty}")
    assert (result.returncode, result.stdout) == (0, output), result.stderr


def test_a_pty_that_was_unplugged_returns_as_a_uart(metersim):
    script = """
import contextlib, time
old = serial.Serial(PTY, 9600, timeout=9)
with contextlib.suppress(OSError):
    poll(old)
while not os.path.exists(PTY):
    time.sleep(0.01)
"""
    result = metersim("run", "ohr-d23", "--fault", "unplug:ms=50,nth=1", *python(script + EVEN))
    assert result.stdout == "000059d8\n", result.stderr
