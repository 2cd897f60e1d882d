"""A small pymodbus master: prints the phase voltages of an OHR-D23.

Usage: read_meter.py DEVICE | HOST:PORT
"""
import sys

from pymodbus.client import ModbusSerialClient, ModbusTcpClient  # type: ignore

VOLTAGES = {"voltage_a": 0x0100, "voltage_b": 0x0102, "voltage_c": 0x0104}


def read_voltages(address: str) -> dict[str, float | None]:
    """Gives None for a voltage that could not be read."""
    if "/" in address:
        client = ModbusSerialClient(address, baudrate=9600, timeout=1)
    else:
        host, port = address.rsplit(":", 1)
        client = ModbusTcpClient(host, port=int(port), timeout=1)
    voltages: dict[str, float | None] = dict.fromkeys(VOLTAGES)
    with client:
        for name, register in VOLTAGES.items():
            reply = client.read_holding_registers(register, count=2, slave=1)
            if not reply.isError():
                voltages[name] = (reply.registers[0] << 16 | reply.registers[1]) / 100
    return voltages


if __name__ == "__main__":
    for name, volts in read_voltages(sys.argv[1]).items():
        print(name, volts)
