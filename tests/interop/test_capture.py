"""Captures that the tests write themselves, read through `metersim decode`."""
import ipaddress
import gzip
import json
import random
import shutil
import struct
import subprocess

import pytest

from support import program

FIN, SYN, RST, ACK = 1, 2, 4, 16
RTU_READ = bytes.fromhex("01 03 01 00 00 02 C5 F7")
RTU_REPLY = bytes.fromhex("01 03 04 00 00 5A 64 C1 78")
DLT_READ = bytes.fromhex("FE FE 68 AA AA AA AA AA AA 68 13 00 DF 16")
DLT_REPLY = bytes.fromhex("68 01 00 00 00 00 00 68 93 06 34 33 33 33 33 33 9D 16")
MACS = bytes(range(2, 14))
LINKS = {  # The link type, and its header for an EtherType.
    "ethernet": (1, lambda kind: MACS + kind),
    "vlan": (1, lambda kind: MACS + b"\x81\0\0\5" + kind),
    "qinq": (1, lambda kind: MACS + b"\x88\xa8\0\7\x81\0\0\5" + kind),
    "cooked": (113, lambda kind: b"\0\0\0\1\0\6" + bytes(8) + kind),
    "cooked2": (276, lambda kind: kind + bytes(6) + b"\0\1\0\6" + bytes(8)),
    "null": (0, lambda kind: struct.pack("<I", 2 if kind == b"\x08\0" else 30)),
    "loop": (108, lambda kind: struct.pack(">I", 2 if kind == b"\x08\0" else 24)),
    "raw": (101, lambda kind: b""),
    "raw as Linux numbers it": (12, lambda kind: b""),
}


def read(n):
    return struct.pack(">H", n) + bytes.fromhex("00 00 00 06 01 03 01 00 00 02")


def reply(n):
    return struct.pack(">H", n) + bytes.fromhex("00 00 00 07 01 03 04 00 00 5A 64")


def ip(source, target, protocol, body, fragment=0):
    source, target = ipaddress.ip_address(source), ipaddress.ip_address(target)
    if source.version == 4:
        header = struct.pack(">BBHHHBBH", 0x45, 0, 20 + len(body), 1, fragment, 64, protocol, 0)
    else:  # With hop-by-hop and destination options.
        body = bytes([60, 0, 1, 4, 0, 0, 0, 0, protocol, 0, 1, 4, 0, 0, 0, 0]) + body
        header = struct.pack(">IHBB", 6 << 28, len(body), 0, 64)
    return header + source.packed + target.packed + body


class Flow:
    """Makes IP packets. Side 0 is the client."""

    def __init__(self, hosts=("10.0.0.1", "10.0.0.2"), ports=(40000, 502), start=1000):
        self.hosts, self.ports, self.next = hosts, ports, [start, start]

    def wrap(self, side, protocol, rest):
        ports = struct.pack(">HH", self.ports[side], self.ports[1 - side])
        return ip(self.hosts[side], self.hosts[1 - side], protocol, ports + rest)

    def send(self, side, data=b"", flags=ACK, back=0):
        seq = self.next[side] - back
        self.next[side] = max(self.next[side], seq + len(data) + bool(flags & (SYN | FIN)))
        header = struct.pack(">IIBBHI", seq % 2**32, self.next[1 - side] % 2**32, 0x50, flags,
                             8192, 0)
        return self.wrap(side, 6, header + data)

    def datagram(self, side, data):
        return self.wrap(side, 17, struct.pack(">HH", 8 + len(data), 0) + data)

    def open(self):
        return [self.send(0, flags=SYN), self.send(1, flags=SYN | ACK), self.send(0)]

    def poll(self, *numbers):
        return [p for n in numbers for p in (self.send(0, read(n)), self.send(1, reply(n)))]


def framed(link, packet):
    frame = LINKS[link][1](b"\x08\0" if packet[0] >> 4 == 4 else b"\x86\xdd") + packet
    return frame.ljust(60, b"\0") if LINKS[link][0] == 1 else frame


def pcap(packets, link="ethernet", order="<", nano=False, snap=65535):
    """Packets are 10 ms apart."""
    magic, tick = (0xA1B23C4D, 10**7) if nano else (0xA1B2C3D4, 10**4)
    parts = [struct.pack(order + "IHHIIII", magic, 2, 4, 0, 0, snap, LINKS[link][0])]
    for i, packet in enumerate(packets):
        frame = framed(link, packet)
        parts += [struct.pack(order + "IIII", 1700000000 + i // 100, i % 100 * tick,
                              len(frame[:snap]), len(frame)), frame[:snap]]
    return b"".join(parts)


def pcapng(packets, links=("ethernet",), order="<", digits=6):
    """The packets take turns on one interface for each link, each with another snap length."""
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(order + "I", len(body) + 12)
        return struct.pack(order + "I", kind) + size + body + size

    parts = [block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1))]
    for i, link in enumerate(links):
        options = struct.pack(order + "HHB3xI", 9, 1, digits, 0)
        parts.append(block(1, struct.pack(order + "HHI", LINKS[link][0], 0, 65535 - i) + options))
    for i, packet in enumerate(packets):
        frame = framed(links[i % len(links)], packet)
        head = struct.pack(order + "5I", i % len(links), 0, i * 10**(digits - 2), *[len(frame)] * 2)
        parts.append(block(6, head + frame))
    return b"".join(parts)


def run(capture):
    return subprocess.run([program.METERSIM, "decode", "--json"], input=capture,
                          capture_output=True, timeout=60)


def decode(capture):
    """The exchanges and the diagnostics of a capture that comes through a pipe."""
    result = run(pcap(capture) if isinstance(capture, list) else capture)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()], result.stderr.decode()


def outcomes(exchanges):
    return [(bytes.fromhex(e["request"] or ""), bytes.fromhex(e["reply"] or ""), e["anomalies"])
            for e in exchanges]


def clean(*numbers):
    return [(read(n), reply(n), []) for n in numbers]


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("hosts, stream", [
    (("10.0.0.1", "10.0.0.2"), "10.0.0.1:40000 > 10.0.0.2:502"),
    (("fd00::1", "fd00::2"), "[fd00::1]:40000 > [fd00::2]:502")])
def test_every_link_and_ip_version(link, hosts, stream):
    flow = Flow(hosts)
    exchanges, said = decode(pcap(flow.open() + flow.poll(1, 2), link))
    assert outcomes(exchanges) == clean(1, 2)
    assert [(e["stream"], e["packet"]) for e in exchanges] == [(stream, 4), (stream, 6)]
    assert said == "standard input: read as pcap; used 7 of 7 packets\n"


@pytest.mark.parametrize("write", [
    lambda p: pcapng(p, links=list(LINKS)), lambda p: pcapng(p, order=">", digits=9),
    pcapng, lambda p: pcap(p, order=">"), lambda p: pcap(p, nano=True),
    lambda p: pcap(p, order=">", nano=True)])
def test_every_container_keeps_the_times(write):
    exchanges, _ = decode(write(Flow().poll(1, 2)))
    assert [(e["time_s"], e["latency_s"]) for e in exchanges] == [(0, 0.01), (0.02, 0.01)]


@pytest.mark.skipif(not shutil.which("tshark"), reason="skipped: tshark is not installed")
def test_tshark_finds_the_same_frames(tmp_path):
    flow = Flow(("fd00::1", "fd00::2"))
    capture = pcap(flow.open() + flow.poll(7, 8), "qinq")
    (tmp_path / "a.pcap").write_bytes(capture)
    theirs = subprocess.run(["tshark", "-n", "-r", tmp_path / "a.pcap", "-Y", "modbus", "-T",
                             "fields", "-e", "tcp.payload"], capture_output=True, text=True)
    ours = [frame.hex() for outcome in outcomes(decode(capture)[0]) for frame in outcome[:2]]
    assert theirs.stdout.split() == ours


@pytest.mark.parametrize("how", ["send", "datagram"])
@pytest.mark.parametrize("protocol, question, answer", [
    ("tcp", read(1), reply(1)), ("rtu", RTU_READ, RTU_REPLY), ("dlt645", DLT_READ, DLT_REPLY)])
def test_content_decides_on_any_port(how, protocol, question, answer):
    send = getattr(Flow(ports=(80, 8899)), how)
    exchanges, _ = decode([send(0, question), send(1, answer)])
    assert outcomes(exchanges) == [(question, answer, [])]
    assert exchanges[0]["protocol"] == protocol


def test_the_master_may_be_the_server():
    flow = Flow()
    exchanges, _ = decode(flow.open() + [flow.send(1, RTU_READ), flow.send(0, RTU_REPLY)])
    assert outcomes(exchanges) == [(RTU_READ, RTU_REPLY, [])]
    assert exchanges[0]["stream"] == "10.0.0.2:502 > 10.0.0.1:40000"


def test_other_traffic_is_counted_and_left_out():
    web, tls, dns = (Flow(ports=(40001, port)) for port in (80, 443, 53))
    noise = random.Random(1)
    other = web.open() + [web.send(0, b"GET / HTTP/1.1\r\n\r\n"), web.send(1, b"HTTP/1.1 200 OK")]
    other += [tls.send(i % 2, b"\x17\3\3" + noise.randbytes(i % 300)) for i in range(2000)]
    other += [dns.datagram(0, bytes.fromhex("1234 0000 0001 0000 0000 0000 0161 00 0001 0001"))]
    exchanges, said = decode(other + Flow().poll(1))
    assert outcomes(exchanges) == clean(1)
    assert said.endswith("used 2 of 2008 packets\n")


@pytest.mark.parametrize("start", [1000, 2**32 - 8, 2**31 - 8])
def test_reordering_repeats_overlaps_and_keep_alives(start):
    flow = Flow(start=start)
    packets = flow.open() + [flow.send(0, read(1))]
    head, tail = flow.send(1, reply(1)[:5]), flow.send(1, reply(1)[3:], back=2)
    packets += [packets[-1], tail, head, tail, flow.send(0, b"\0", back=1), flow.send(0, back=1)]
    exchanges, said = decode(packets + flow.poll(2))
    assert outcomes(exchanges) == [(read(1), reply(1), ["split"])] + clean(2)
    assert said.count("\n") == 1


def test_a_request_sent_byte_by_byte():
    flow = Flow(ports=(40000, 4196))
    packets = flow.open()
    for n in (1, 2):
        packets += [flow.send(0, bytes([byte])) for byte in read(n)] + [flow.send(1, reply(n))]
    assert outcomes(decode(packets)[0]) == clean(1, 2)


def test_a_gap_is_reported_and_reading_goes_on():
    flow = Flow()
    packets = flow.poll(1) + [flow.send(0, read(2))]
    flow.send(1, reply(2)[:6])
    packets += [flow.send(1, reply(2)[6:])] + flow.poll(3, 4)
    exchanges, said = decode(packets)
    assert outcomes(exchanges) == clean(1) + [(read(2), b"", ["no_reply"])] + clean(3, 4)
    assert "packet 4: 10.0.0.1:40000 > 10.0.0.2:502: the capture lacks 6 bytes" in said


@pytest.mark.parametrize("question, answer", [(read(2), reply(2)), (RTU_READ, RTU_REPLY)])
def test_a_capture_that_starts_inside_a_frame(question, answer):
    flow = Flow()
    exchanges, said = decode([flow.send(1, answer[-4:]), flow.send(0, question),
                              flow.send(1, answer)])
    assert outcomes(exchanges) == [(question, answer, [])]
    assert "skipped 4 bytes from the device" in said


def test_a_reused_port_is_a_new_connection():
    first, second = Flow(start=5000), Flow(start=4990)
    packets = first.open() + [first.send(0, read(1))] + second.open() + second.poll(1)
    exchanges, _ = decode(packets)
    assert outcomes(exchanges) == [(read(1), b"", ["no_reply"])] + clean(1)
    assert "hangup" not in exchanges[0]


@pytest.mark.parametrize("side, flags, hangup", [
    (1, FIN | ACK, "close"), (1, RST, "reset"), (0, FIN | ACK, None), (0, RST, None)])
def test_only_the_device_is_blamed_for_hanging_up(side, flags, hangup):
    flow = Flow()
    exchanges, _ = decode([flow.send(0, read(1)), flow.send(side, flags=flags),
                           flow.send(1 - side, flags=FIN | ACK)])
    assert [e.get("hangup") for e in exchanges] == [hangup]


def test_a_lone_broken_request_at_the_modbus_port():
    flow = Flow()
    exchanges, _ = decode(flow.open() + [flow.send(0, bytes.fromhex("01 03 01 00 00 02 F7 C5"))])
    assert "should be C5 F7" in exchanges[0]["request_error"]


def test_more_flows_than_are_remembered():
    flows = [Flow(ports=(port, 502)) for port in range(1024, 21024)]
    steady = Flow()
    packets = steady.poll(1) + [flow.send(0, flags=SYN) for flow in flows] + steady.poll(2)
    assert outcomes(decode(packets)[0]) == clean(1, 2)


@pytest.mark.parametrize("capture, doubt", [
    (pcap(Flow().poll(1, 2), snap=66), "the snap length cut off 1 byte"),
    (pcap(Flow().poll(1, 2))[:-5], "packet 4: cannot read from here on: truncated"),
    (pcapng(Flow().poll(1, 2))[:-5], "packet 4: cannot read from here on: truncated"),
    (pcap(Flow().poll(1, 2)) + bytes(9), "packet 5: cannot read from here on: truncated"),
    (pcap(Flow().poll(1, 2)) + b"\xFF" * 16, "packet 5: cannot read from here on: a packet has an"),
    (pcap(Flow().poll(1, 2) + [ip("10.0.0.1", "10.0.0.2", 6, bytes(8), fragment=3)]),
     "packet 5: an IP fragment")],
    ids=["snapped", "cut", "cut pcapng", "cut header", "huge packet", "fragment"])
def test_damage_is_reported_and_the_rest_kept(capture, doubt):
    exchanges, said = decode(capture)
    assert [outcome[0] for outcome in outcomes(exchanges)] == [read(1), read(2)]
    assert doubt in said


def test_a_pcap_of_a_patched_tcpdump_has_longer_packet_headers():
    frames = [framed("ethernet", packet) for packet in Flow().poll(1)]
    capture = struct.pack("<IHHIIII", 0xA1B2CD34, 2, 4, 0, 0, 65535, 1) + b"".join(
        struct.pack("<IIII8x", 1700000000, i, len(frame), len(frame)) + frame
        for i, frame in enumerate(frames))
    assert outcomes(decode(capture)[0]) == clean(1)


@pytest.mark.parametrize("capture, cause", [
    (pcap([])[:10], b"cannot be read as pcap"), (pcap([]), b"no Modbus or DL/T 645 frames"),
    (pcap([])[:20] + struct.pack("<I", 105) + pcap(Flow().poll(1))[24:],
     b"its link type is 802.11"),
    (gzip.compress(pcap(Flow().poll(1))), b"gzip -dc FILE | metersim decode -")],
    ids=["cut", "empty", "wifi", "gzip"])
def test_unusable_captures_are_errors(capture, cause):
    result = run(capture)
    assert (result.returncode, result.stdout) == (2, b"")
    assert cause in result.stderr


@pytest.mark.parametrize("name, count", [
    ("gopacket-modbus.pcap", 51), ("icsnpp-modbus_example.pcap", 24),
    ("plc4x-manual-test-capture.pcapng", 1515)])
def test_public_captures_have_tsharks_counts(name, count):
    path = program.ROOT.parent / "shared" / "captures" / name
    if not path.exists():
        pytest.skip(f"skipped: there is no {path}")
    exchanges, _ = decode(path.read_bytes())
    # tshark counts a reply whether or not it suits its request.
    assert [sum(bool(e[key]) for e in exchanges) for key in ("request", "received")] == [count] * 2
