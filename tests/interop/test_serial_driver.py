"""What a UART's driver does and a pty's does not, imitated by a library that wraps ioctl."""
import os
import subprocess
import termios

import pytest

from support.adapter import Adapter

# It divides a clock of 115200 Hz, has no rate above 57600, and prints each RS-485 mode it is given.
DRIVER = r"""
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <linux/serial.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int ioctl(int fd, unsigned long request, void* argument) {
  static serial_rs485 mode;
  if (request == TIOCGRS485) return *static_cast<serial_rs485*>(argument) = mode, 0;
  if (request == TIOCSRS485) {
    mode = *static_cast<serial_rs485*>(argument);
    fprintf(stderr, "RS-485 flags: %u\n", mode.flags);
    return 0;
  }
  const long result = syscall(SYS_ioctl, fd, request, argument);
  if (request == TCGETS2 && result == 0) {
    speed_t& baud = static_cast<termios2*>(argument)->c_ospeed;
    baud = baud > 57600 ? 9600 : 115200 / (115200 / baud);
  }
  return result;
}
"""

# As under qemu-user 7.2.
EMULATOR = r"""
#include <asm/ioctls.h>
#include <asm/termbits.h>
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

extern "C" int ioctl(int fd, unsigned long request, void* argument) {
  if (request == TCGETS2 || request == TCSETSW2) return errno = ENOSYS, -1;
  return syscall(SYS_ioctl, fd, request, argument);
}
"""


def preloading(source, folder):
    library = folder / "driver.so"
    subprocess.run(["c++", "-shared", "-fPIC", "-x", "c++", "-", "-o", library], input=source,
                   text=True, check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {**os.environ, "LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}


@pytest.fixture(scope="module")
def with_driver(tmp_path_factory):
    return preloading(DRIVER, tmp_path_factory.mktemp("driver"))


@pytest.fixture(scope="module")
def without_termios2(tmp_path_factory):
    return preloading(EMULATOR, tmp_path_factory.mktemp("emulator"))


@pytest.fixture
def device():
    with Adapter() as line:
        yield line.device


RECORD = "record", "--tcp", 0, "-o", "t", "--target"


def test_a_rate_that_the_driver_replaces_is_refused(with_driver, device, metersim):
    result = metersim(*RECORD, device, "--line", "115200-8N1", env=with_driver)
    assert result.returncode == 2
    assert "cannot set 115200 baud; the driver chose 9600" in result.stderr


def test_a_rate_that_the_driver_rounds_is_taken(with_driver, device, start):
    server = start(*RECORD, device, "--line", "56500-8N1", env=with_driver)  # 57600 is 1.9 % more.
    assert (server.stop(), server.stderr) == (0, "")


def test_rs485_mode_is_on_until_the_end(with_driver, device, serve):
    server = serve("ohr-d23", "--serial", device, "--rs485", env=with_driver)
    assert server.stderr == "RS-485 flags: 3\n"  # Enabled, with RTS on while it sends.
    assert server.stop() == 0
    assert server.stderr == "RS-485 flags: 3\nRS-485 flags: 0\n"


def test_without_termios2_a_standard_rate_is_set_and_restored(without_termios2, device, serve):
    with open(os.open(device, os.O_RDONLY | os.O_NOCTTY), "rb") as port:
        before = termios.tcgetattr(port)[5]
        server = serve("ohr-d23", "--serial", device, "--line", "2400-8N1", env=without_termios2)
        assert termios.tcgetattr(port)[5] == termios.B2400
        assert server.stop() == 0
        assert termios.tcgetattr(port)[5] == before != termios.B2400


def test_without_termios2_another_rate_is_refused(without_termios2, device, metersim):
    result = metersim(*RECORD, device, "--line", "56500-8N1", env=without_termios2)
    assert result.returncode == 2
    assert "cannot set 56500-8N1" in result.stderr
