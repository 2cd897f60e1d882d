"""Tests of read_meter.py against an emulated meter."""
from collections.abc import Callable

from read_meter import read_voltages

Serve = Callable[..., dict[str, str]]


def test_scales_a_voltage(serve: Serve) -> None:
    meter = serve("ohr-d23", "--set", "voltage_a=231.4")
    assert read_voltages(meter["pty"])["voltage_a"] == 231.4


def test_goes_on_after_a_refused_read(serve: Serve) -> None:
    meter = serve("ohr-d23", "--fault", "exception:register=voltage_b")
    assert read_voltages(meter["tcp"]) == {"voltage_a": 230, "voltage_b": None, "voltage_c": 228.7}
