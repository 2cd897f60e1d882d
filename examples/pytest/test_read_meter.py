"""Tests of read_meter.py against an emulated meter. conftest.py is the fixture."""
from read_meter import read_voltages


def test_scales_a_voltage(serve):
    meter = serve("ohr-d23")
    meter.set("voltage_a", 231.4)
    assert read_voltages(meter["pty"])["voltage_a"] == 231.4
    assert meter.findings() == []


def test_goes_on_after_a_refused_read(serve):
    meter = serve("ohr-d23")
    meter.add_fault("exception:register=voltage_b")
    assert read_voltages(meter["tcp"]) == {"voltage_a": 230, "voltage_b": None, "voltage_c": 228.7}
