"""The masters of the survey. Each reads two voltages, with one request for each."""
import re
import sys
from dataclasses import dataclass
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent / "scripts"


def named_values(output):
    return [(name, float(text))
            for name, text in re.findall(r"^voltage_([ab]) (-?[\d.]+)\s*$", output, re.M)]


def mbpoll_values(output):
    return [("ab"[int(unit) - 1], int(text) / 100)
            for unit, text in re.findall(r"slave (\d)\.\.\..*\s+\[256\]:\s+(-?\d+)\s", output)]


def collectd_values(output):
    return [(name, float(text))
            for name, text in re.findall(r"voltage_([ab]) interval=\S+ [\d.]+:(\S+)\s", output)]


@dataclass(frozen=True)
class Master:
    words: list
    values_in: object = named_values  # Gives ("a" or "b", volts) for each value in its output.
    is_daemon: bool = True
    meters: str = "ohr-d23"
    voltages: tuple = ("voltage_a", "voltage_b")


def mbpoll(is_daemon, *link):
    words = ["mbpoll", *(["-l", "200"] if is_daemon else ["-1"]), "-0", "-a", "1,2", "-r", "256",
             "-t", "4:int", "-B", *link]
    return Master(words, mbpoll_values, is_daemon, "ohr-d23@1-2", ("1:voltage_a", "2:voltage_a"))


RTU = ["-m", "rtu", "-b", "9600", "-P", "none", "{pty}"]
TCP = ["-p", "{port}", "{host}"]
MASTERS = {
    "mbpoll-once-pty": mbpoll(False, *RTU),
    "mbpoll-once-tcp": mbpoll(False, *TCP),
    "mbpoll-pty": mbpoll(True, *RTU),
    "mbpoll-tcp": mbpoll(True, *TCP),
    "pymodbus-pty": Master([sys.executable, SCRIPTS / "pymodbus_poller.py", "{pty}"]),
    "pymodbus-tcp": Master([sys.executable, SCRIPTS / "pymodbus_poller.py", "{tcp}"]),
    "collectd-pty": Master([SCRIPTS / "collectd.sh", "{pty}"], collectd_values),
    "collectd-tcp": Master([SCRIPTS / "collectd.sh", "{tcp}"], collectd_values),
    "modbus-serial-pty": Master(["node", SCRIPTS / "modbus_serial.cjs", "{pty}"]),
    "modbus-serial-tcp": Master(["node", SCRIPTS / "modbus_serial.cjs", "{tcp}"]),
    "jsmodbus-tcp": Master(["node", SCRIPTS / "jsmodbus.cjs", "{tcp}"]),
}
