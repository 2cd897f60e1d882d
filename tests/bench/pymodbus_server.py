"""Usage: pymodbus_server.py PORT REPLY. Serves the registers in REPLY at 0100H, on loopback."""
import logging
import struct
import sys

from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
from pymodbus.server import StartTcpServer

logging.disable()  # It logs an error for each master that leaves.
data = bytes.fromhex(sys.argv[2])[9:]
block = ModbusSequentialDataBlock(0x0100, list(struct.unpack(f">{len(data) // 2}H", data)))
context = ModbusServerContext(slaves=ModbusSlaveContext(hr=block, zero_mode=True), single=True)
StartTcpServer(context=context, address=("127.0.0.1", int(sys.argv[1])), allow_reuse_address=True,
               backlog=1024)
