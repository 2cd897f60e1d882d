"""Three independent Modbus masters behind one interface: read, write and close."""
import ctypes
import ctypes.util
import re
import subprocess

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.framer.rtu_framer import ModbusRtuFramer
from pymodbus.framer.socket_framer import ModbusSocketFramer
from pymodbus.pdu import ExceptionResponse

from support.raw import host_and_port

TIMEOUT_S = 10


class Refused(Exception):
    """The meter sent a Modbus exception; the argument is its code."""


class Mbpoll:
    """Uses mbpoll's default line, 19200-8E1, and opens the link anew for each request."""

    CODES = {"Illegal function": 1, "Illegal data address": 2, "Illegal data value": 3}

    def __init__(self, link, address):
        if link == "tcp":
            host, port = host_and_port(address)
            self.link = ["-m", "tcp", "-p", port, host]
        else:
            self.link = ["-m", "rtu", address]

    def _poll(self, unit, address, flags, values):
        command = ["mbpoll", "-1", "-0", "-o", TIMEOUT_S, "-t", "4:hex", "-a", unit, "-r", address,
                   *flags, *self.link, *values]
        result = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=60)
        for message, code in self.CODES.items():
            if message in result.stderr:
                raise Refused(code)
        assert result.returncode == 0, result.stderr
        return [int(word, 16) for word in re.findall(r"^\[\d+\]:\s+(\w+)", result.stdout, re.M)]

    def read(self, unit, address, count):
        return self._poll(unit, address, ["-c", count], [])

    def write(self, unit, address, values):
        self._poll(unit, address, [], values)

    def close(self):
        pass


class Libmodbus:
    """Calls the C library directly."""

    EXCEPTION_BASE = 112345678  # MODBUS_ENOBASE in modbus.h

    def __init__(self, link, address):
        self.lib = ctypes.CDLL(ctypes.util.find_library("modbus"), use_errno=True)
        self.lib.modbus_new_tcp.restype = self.lib.modbus_new_rtu.restype = ctypes.c_void_p
        self.lib.modbus_strerror.restype = ctypes.c_char_p
        if link == "tcp":
            host, port = host_and_port(address)
            context = self.lib.modbus_new_tcp(host.encode(), port)
        else:
            context = self.lib.modbus_new_rtu(address.encode(), 9600, ord("N"), 8, 1)
        self.context = ctypes.c_void_p(context)
        self._call("set_response_timeout", TIMEOUT_S, 0)
        self._call("connect")

    def _call(self, name, *args):
        if getattr(self.lib, "modbus_" + name)(self.context, *args) == -1:
            error = ctypes.get_errno()
            if 1 <= error - self.EXCEPTION_BASE <= 0x0B:
                raise Refused(error - self.EXCEPTION_BASE)
            raise OSError(error, self.lib.modbus_strerror(error).decode())

    def read(self, unit, address, count):
        words = (ctypes.c_uint16 * count)()
        self._call("set_slave", unit)
        self._call("read_registers", address, count, words)
        return list(words)

    def write(self, unit, address, values):
        self._call("set_slave", unit)
        if len(values) == 1:
            self._call("write_register", address, values[0])
        else:
            words = (ctypes.c_uint16 * len(values))(*values)
            self._call("write_registers", address, len(values), words)

    def close(self):
        self.lib.modbus_close(self.context)
        self.lib.modbus_free(self.context)


class Pymodbus:
    def __init__(self, link, address):
        if link in ("tcp", "rtu-tcp"):
            host, port = host_and_port(address)
            framer = ModbusSocketFramer if link == "tcp" else ModbusRtuFramer
            self.client = ModbusTcpClient(host, port=port, framer=framer, timeout=TIMEOUT_S)
        else:
            self.client = ModbusSerialClient(address, baudrate=9600, timeout=TIMEOUT_S)
        assert self.client.connect()

    @staticmethod
    def _checked(response):
        if isinstance(response, ExceptionResponse):
            raise Refused(response.exception_code)
        assert not response.isError(), response
        return response

    def read(self, unit, address, count):
        response = self.client.read_holding_registers(address, count=count, slave=unit)
        return self._checked(response).registers

    def write(self, unit, address, values):
        if len(values) == 1:
            self._checked(self.client.write_register(address, values[0], slave=unit))
        else:
            self._checked(self.client.write_registers(address, values, slave=unit))

    def close(self):
        self.client.close()
