"""The control API over HTTP, and `metersim ctl`."""
import contextlib
import http.client
import json
import os
import socket

import pytest

from support.program import METERSIM, PATIENCE_S, read_journal
from support.raw import host_and_port, mbap

VALUES = "/v1/meters/ohr-d23@1/values"
READ_VOLTAGE = mbap("01 03 01 00 00 02")


@pytest.fixture
def controlled(serve):
    return lambda *args: serve(*args, "--tcp", 0, "--control", 0, "--clock", "frozen")


@pytest.fixture
def server(controlled):
    return controlled("ohr-d23", "--journal", "journal.jsonl")


def client(server):
    return contextlib.closing(
        http.client.HTTPConnection(server.ready["control"], timeout=PATIENCE_S))


def call(server, method, path, body=None, **headers):
    with client(server) as connection:
        connection.request(method, path, body and json.dumps(body), headers)
        response = connection.getresponse()
        return response.status, json.load(response)


def raw_socket(server):
    return socket.create_connection(host_and_port(server.ready["control"]), PATIENCE_S)


@pytest.fixture
def ctl(metersim):
    def run(server, *args, status=0):
        result = metersim("ctl", *args,
                          env={**os.environ, "METERSIM_CONTROL": server.ready["control"]})
        assert result.returncode == status, result.stderr
        return result.stderr if status else result.stdout
    return run


def test_a_master_reads_what_was_patched_and_the_journal_shows_it(server, connect, tmp_path):
    assert call(server, "PATCH", VALUES, {"voltage_a": 231.4})[1]["voltage_a"] == 231.4
    wire = connect(server.ready["tcp"])
    wire.exchange(READ_VOLTAGE, mbap("01 03 04 00 00 5A 64"))
    wire.exchange(mbap("01 03 01 01 00 01"), mbap("01 83 02"))
    page = call(server, "GET", "/v1/journal")[1]
    server.stop()
    assert page == {"entries": read_journal(tmp_path / "journal.jsonl"), "cursor": 2, "dropped": 0}


def test_text_and_dates_are_strings(controlled):
    server = controlled("ohr-c800")
    call(server, "POST", "/v1/clock", {"advance_s": 3600})
    values = call(server, "GET", "/v1/meters/ohr-c800%401/values")[1]
    assert (values["model"], values["clock"]) == ("C800", "2026-01-01 01:00:00")


def test_one_connection_serves_head_errors_and_chunked_bodies(server):
    with client(server) as connection:
        connection.connect()
        first = connection.sock
        for method, path, body, status in [("HEAD", VALUES, None, 200), ("PUT", VALUES, "{}", 405),
                                           ("PATCH", VALUES, iter([b"{", b"}"]), 200)]:
            connection.request(method, path, body)
            response = connection.getresponse()
            assert (response.status, bool(response.read())) == (status, method != "HEAD")
        assert connection.sock is first


def test_expect_continue(server):
    with raw_socket(server) as sock, sock.makefile("rb") as lines:
        sock.sendall(b"POST /v1/reset HTTP/1.1\r\nExpect: 100-continue\r\n"
                     b"Content-Length: 2\r\n\r\n")
        assert lines.readline() + lines.readline() == b"HTTP/1.1 100 Continue\r\n\r\n"
        sock.sendall(b"{}")
        assert lines.readline() == b"HTTP/1.1 200 OK\r\n"


@pytest.mark.parametrize("sent, status", [
    (b"POST /v1/clock HTTP/1.1\r\nContent-Length: 99999999\r\n\r\n", 413),
    (b"POST /v1/clock HTTP/1.1\r\nContent-Length: 3000000\r\n\r\n" + b" " * 3000000, 413),
    (b"POST /v1/clock HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\nFFFFFF\r\nxx", 413),
    (b"GET /v1/clock HTTP/1.1\r\nX: " + b"x" * 40000 + b"\r\n\r\n", 431),
    (b"\x00\x01\x00\x00\x00\x06\x01\x03\x01\x00\x00\x02", 400),
], ids=["announced", "sent", "chunked", "header", "modbus"])
def test_an_unreadable_request_gets_an_error(server, sent, status):
    with raw_socket(server) as sock:
        sock.sendall(sent)
        response = http.client.HTTPResponse(sock)
        response.begin()
        assert (response.status, list(json.load(response))) == (status, ["error"])


def test_stalled_clients_hold_up_nothing(server, connect):
    with raw_socket(server) as stalled, raw_socket(server) as deaf:
        stalled.sendall(b"POST /v1/clock HTTP/1.1\r\nContent-Length: 20\r\n\r\n{")
        deaf.setblocking(False)
        deaf.send(f"GET {VALUES} HTTP/1.1\r\n\r\n".encode() * 10000)
        connect(server.ready["tcp"]).exchange(READ_VOLTAGE, mbap("01 03 04 00 00 59 D8"))
        assert call(server, "GET", "/v1/faults") == (200, [])
        assert server.stop() == 0


def test_foreign_pages_are_refused(server):
    for headers in {"Origin": "http://a.example"}, {"Origin": "null"}, {"Host": "a.example"}:
        assert call(server, "POST", "/v1/faults", {"kind": "silence"}, **headers)[0] == 403
    assert call(server, "GET", "/v1/faults", Origin="http://" + server.ready["control"])[1] == []


def test_token(controlled, ctl):
    server = controlled("ohr-d23", "--token", "secret")
    assert call(server, "GET", VALUES)[0] == 401
    assert "the token is wrong" in ctl(server, "reset", "--token", "other", status=2)
    assert ctl(server, "--token", "secret", "get", "voltage_a") == "230\n"


def test_only_loopback_goes_without_a_token(metersim):
    result = metersim("serve", "dw8", "--control", "0.0.0.0:0", timeout=PATIENCE_S,
                      env={**os.environ, "METERSIM_TOKEN": ""})
    assert result.returncode == 2 and "needs a token" in result.stderr


def test_ctl_finds_the_meter_and_sets_all_or_nothing(controlled, ctl):
    server = controlled("ohr-d23@1-2", "dw8@3")
    assert "say which meter: ohr-d23@1, ohr-d23@2" in ctl(server, "set", "voltage_a=1", status=2)
    assert 'did you mean "voltage_a"' in ctl(server, "get", "1", "voltge_a", status=2)
    ctl(server, "set", "1:voltage_a=1", "ohr-d23@2:voltage_a=2", "al1=3")
    ctl(server, "set", "1:voltage_a=9", "2:voltage_a=1e30", status=2)
    assert json.loads(ctl(server, "get", "1:voltage_a", "2:voltage_a", "al1", "--json")) == {
        "1:voltage_a": 1, "2:voltage_a": 2, "al1": 3}
    ctl(server, "set", "ohr-d23@1", "voltage_a=")
    ctl(server, "set", "dw8", "--release", "al1")
    assert ctl(server, "get", "1", "voltage_a") + ctl(server, "get", "al1") == "230\n9999\n"


def test_ctl_faults_clock_journal_and_reset(server, ctl, connect):
    assert ctl(server, "fault", "exception:code=4") == "1\n"
    connect(server.ready["tcp"]).exchange(READ_VOLTAGE, mbap("01 83 04"))
    assert "exception:code=4" in ctl(server, "fault", "list")
    assert "[fault exception]" in ctl(server, "journal")
    assert json.loads(ctl(server, "journal", "--json"))["seq"] == 1
    ctl(server, "fault", "remove", 1)
    assert "no fault has" in ctl(server, "fault", "remove", 1, status=2)
    assert ctl(server, "clock", "advance", "1h") == "3600 s, frozen\n"
    assert ctl(server, "clock", 60, "60x") == "3660 s, 60x\n"
    ctl(server, "reset")
    assert ctl(server, "clock") + ctl(server, "journal") == "0 s, frozen\n"


def test_ctl_needs_no_flags_under_run(metersim):
    result = metersim("run", "ohr-d23", "--", METERSIM, "ctl", "get", "voltage_a")
    assert result.stdout == "230\n"


def next_event(stream, name):
    while (line := stream.readline()) != f"event: {name}\n".encode():
        assert line, "the stream ended"
    return json.loads(stream.readline().removeprefix(b"data: "))


def test_an_http_1_0_client_gets_events_without_chunks(server):
    with raw_socket(server) as sock, sock.makefile("rb") as lines:
        sock.sendall(b"GET /v1/events HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
        head = b"".join(iter(lines.readline, b"\r\n"))
        assert b"Transfer-Encoding" not in head and b"Content-Length" not in head
        assert b"Connection: close" in head
        assert server.stop() == 0
        body = lines.read().decode().splitlines()
    assert {line.partition(":")[0] for line in body} - {"", "retry"} == {"event", "data"}


def test_events_follow_the_bus_past_a_reader_that_never_reads(server, connect):
    with raw_socket(server) as stalled, client(server) as connection:
        stalled.sendall(b"GET /v1/events?meter=ohr-d23@1 HTTP/1.1\r\n\r\n")
        connection.request("GET", "/v1/events?meter=ohr-d23@1")
        with connection.getresponse() as stream:
            assert stream.headers["Content-Type"] == "text/event-stream"
            assert next_event(stream, "registers")[0]["raw"] == "0000 59D8"
            connect(server.ready["tcp"]).exchange(READ_VOLTAGE, mbap("01 03 04 00 00 59 D8"))
            assert next_event(stream, "exchanges")["entries"][0]["request"] == READ_VOLTAGE
            changed = next_event(stream, "registers")
            assert [(row["name"], row["reads"]) for row in changed] == [("voltage_a", 1)]
            assert server.stop() == 0
