"""Polls two voltages with pymodbus. Usage: pymodbus_poller.py DEVICE | HOST:PORT"""
import sys
import time

from pymodbus.client import ModbusSerialClient, ModbusTcpClient

if "/" in sys.argv[1]:
    client = ModbusSerialClient(sys.argv[1], baudrate=9600, timeout=1)
else:
    host, port = sys.argv[1].rsplit(":", 1)
    client = ModbusTcpClient(host, port=int(port), timeout=1)
client.connect()
while True:
    for name, address in ("voltage_a", 0x100), ("voltage_b", 0x102):
        try:
            high, low = client.read_holding_registers(address, count=2, slave=1).registers
            print(name, (high << 16 | low) / 100)
        except Exception as error:
            print("could not read", name, "-", error)
    time.sleep(0.2)
