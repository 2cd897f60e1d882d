"""Writes the large files that the benchmark reads."""
import json
import struct

from servers import READ, answer, mbap

METERS_ON_A_BUS = 200


def write_bench(path, buses, first_port):
    """Only the first bus has a known port; the ready file gives the others."""
    path.write_text(json.dumps({"format": 1, "buses": [
        {"name": f"bus{number}", "meters": [f"ohr-d23@1-{METERS_ON_A_BUS}"],
         "tcp": 0 if number else first_port} for number in range(buses)]}))
    return path


def write_profile(path, rows):
    """Every tenth row is a formula of the one before."""
    registers = [{"name": f"r{row}", "address": row,
                  "value": f"r{row - 1} + 1" if row % 10 == 9 else row} for row in range(rows)]
    path.write_text(json.dumps({"format": 1, "name": "large", "registers": registers}, indent=1))
    return path


def write_capture(path, frames):
    """A pcap of one Modbus TCP connection over Ethernet, with a frame in each packet."""
    hosts, ports, sent = [bytes([192, 0, 2, 1]), bytes([192, 0, 2, 2])], [40000, 502], [1, 1]
    with path.open("wb") as file:
        file.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        for number in range(frames):
            side, other = number % 2, 1 - number % 2
            frame = mbap(answer() if side else READ, transaction=number // 2 % 65536)
            packet = struct.pack(
                ">12xH BBH4xBB2x4s4s HHIIBBH4x", 0x0800,
                0x45, 0, 40 + len(frame), 64, 6, hosts[side], hosts[other],
                ports[side], ports[other], sent[side], sent[other], 0x50, 0x18, 65535) + frame
            sent[side] += len(frame)
            seconds, milliseconds = divmod(number, 1000)
            file.write(struct.pack("<IIII", 1_700_000_000 + seconds, milliseconds * 1000,
                                   len(packet), len(packet)) + packet)
    return path
