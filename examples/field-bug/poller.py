"""The master of docs/field-bug.md: reads voltage_a of an OHR-D23, and logs every frame.

It has a bug on purpose, which fix.patch corrects.

Usage: poller.py DEVICE POLLS
"""
import logging
import os
import select
import sys
import termios
import tty

REQUEST = bytes.fromhex("01 03 01 00 00 02 C5 F7")
REPLY_SIZE = 9
TIMEOUT_S = 5


def open_port(path: str) -> int:
    """Opens a serial port at 9600-8N1."""
    port = os.open(path, os.O_RDWR | os.O_NOCTTY)
    tty.setraw(port)
    settings = termios.tcgetattr(port)
    settings[tty.ISPEED] = settings[tty.OSPEED] = termios.B9600
    termios.tcsetattr(port, termios.TCSANOW, settings)
    return port


def has_valid_crc(frame: bytes) -> bool:
    crc = 0xFFFF
    for byte in frame:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ 0xA001 if crc & 1 else crc >> 1
    return crc == 0


def poll(port: int) -> bool:
    """Returns whether the voltage was read."""
    termios.tcflush(port, termios.TCIFLUSH)
    logging.info("TX %s", REQUEST.hex(" ").upper())
    os.write(port, REQUEST)
    received = reply = b""
    while len(reply) < REPLY_SIZE and select.select([port], [], [], TIMEOUT_S)[0]:
        if not (chunk := os.read(port, 256)):
            break
        received += chunk
        reply = received
    logging.info("RX %s", received.hex(" ").upper())
    if len(reply) != REPLY_SIZE or not has_valid_crc(reply):
        logging.error("invalid reply")
        return False
    logging.info("voltage_a %.2f V", int.from_bytes(reply[3:7], "big", signed=True) / 100)
    return True


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    logging.basicConfig(level=logging.INFO, datefmt="%H:%M:%S",
                        format="%(asctime)s.%(msecs)03d %(levelname)s %(message)s")
    serial_port = open_port(sys.argv[1])
    results = [poll(serial_port) for _ in range(int(sys.argv[2]))]
    sys.exit(0 if all(results) else 1)
