"""What a UART's driver does and a pty's does not, imitated by a library that wraps ioctl."""
import os
import subprocess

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


@pytest.fixture(scope="module")
def with_driver(tmp_path_factory):
    library = tmp_path_factory.mktemp("driver") / "driver.so"
    subprocess.run(["c++", "-shared", "-fPIC", "-x", "c++", "-", "-o", library], input=DRIVER,
                   text=True, check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    return {**os.environ, "LD_PRELOAD": str(library), "ASAN_OPTIONS": sanitizer}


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
