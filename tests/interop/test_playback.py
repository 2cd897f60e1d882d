"""`serve --trace` and `run --trace`, as live masters see them."""
import time

import pytest

from support.masters import Libmodbus, Mbpoll, Pymodbus, Refused
from support.program import read_journal
from support.raw import mbap, rtu
from support.traces import write_trace

A, B = "01 03 00 10 00 01", "01 03 00 20 00 01"
ONE, TWO, THREE = "01 03 02 00 01", "01 03 02 00 02", "01 03 02 00 03"


@pytest.fixture
def play(tmp_path, serve_on, connect):
    def play_on(link, exchanges, *flags):
        write_trace(tmp_path / "t.jsonl", *exchanges)
        server, address = serve_on(link, "--trace", "t.jsonl", "--journal", "j.jsonl", *flags)
        return server, connect(address)
    return play_on


@pytest.mark.parametrize("wrap", [rtu, mbap])
@pytest.mark.parametrize("link", ["pty", "tcp"])
@pytest.mark.parametrize("kind", [Mbpoll, Libmodbus, Pymodbus])
def test_repeats_get_the_answers_in_order_then_the_last(tmp_path, serve_on, kind, link, wrap):
    write_trace(tmp_path / "t.jsonl", (wrap(A), wrap(ONE)), (wrap(B), wrap("01 83 02")),
                (wrap(A), wrap(TWO)))
    master = kind(link, serve_on(link, "--trace", "t.jsonl")[1])
    assert [master.read(1, 0x10, 1) for _ in range(3)] == [[1], [2], [2]]
    with pytest.raises(Refused, match="2"):
        master.read(1, 0x20, 1)
    master.close()


@pytest.mark.parametrize("link", ["pty", "rtu-tcp"])
def test_noise_bad_crc_silence_and_a_late_reply_come_as_recorded(play, link):
    exchanges = [(rtu(A), "00 FF " + rtu(ONE)), (rtu(A), ONE + " 00 00"), (rtu(A),),
                 (rtu(B), rtu(TWO), rtu(THREE))]
    _, wire = play(link, exchanges)
    for request, *chunks in exchanges:
        wire.exchange(request, " ".join(chunks))
        wire.expect_silence(0.05)


@pytest.mark.parametrize("recorded, flags", [(0.3, []), (30, ["--speed", "100"])])
def test_chunks_keep_their_delays(play, recorded, flags):
    _, wire = play("pty", [(rtu(A), "01 03 02", (recorded, rtu(ONE)[9:]))], *flags)
    began = time.monotonic()
    wire.exchange(rtu(A), "01 03 02")
    wire.expect(rtu(ONE)[9:])
    assert time.monotonic() - began >= 0.3


def test_transaction_ids_follow_the_master_and_keep_a_mismatch(play):
    _, wire = play("tcp", [(mbap(A, 1), mbap(ONE, 1)), (mbap(B, 2), mbap(TWO, 9)), (mbap(A, 3),),
                           (mbap(B, 4), mbap(ONE, 3), mbap(THREE, 4))])
    wire.exchange(mbap(A, 500), mbap(ONE, 500))
    wire.exchange(mbap(B, 0xFFFE), mbap(TWO, 5))
    wire.send(mbap(A, 70))
    wire.exchange(mbap(B, 90), f"{mbap(ONE, 70)} {mbap(THREE, 90)}")


def test_in_order_takes_only_the_next_request(play):
    server, wire = play("pty", [(rtu(A), rtu(ONE)), (rtu(B), rtu(TWO))], "--in-order")
    wire.send(rtu(B))
    server.wait_for_line("out of order; next in the trace is exchange 1")
    wire.exchange(rtu(A), rtu(ONE))
    wire.exchange(rtu(B), rtu(TWO))
    wire.send(rtu(B))
    server.wait_for_line("the trace has ended")
    wire.expect_silence()


def test_an_unknown_request_is_reported_with_the_nearest(play, tmp_path):
    _, wire = play("pty", [(rtu(A), rtu(ONE)), (rtu(B), rtu(TWO))])
    wire.send(rtu("01 03 00 21 00 01"))
    wire.expect_silence()
    wire.exchange(rtu(A), rtu(ONE))
    missed, played = read_journal(tmp_path / "j.jsonl")
    assert missed["reason"] == "not_recorded" and "nearest is exchange 2" in missed["why"]
    assert played["played"] == "exchange 1"


def test_an_unknown_request_falls_through_to_a_meter(play):
    _, wire = play("pty", [(rtu(A), rtu(ONE))], "ohr-d23", "--set", "voltage_a=230")
    wire.exchange("01 03 01 00 00 02 C5 F7", "01 03 04 00 00 59 D8 C0 39")
    wire.exchange(rtu(A), rtu(ONE))


@pytest.mark.parametrize("link, wrap", [("pty", rtu), ("tcp", mbap)])
def test_replies_alone_are_served_in_order(play, link, wrap):
    _, wire = play(link, [(None, rtu(ONE)), (None, rtu(TWO))])
    for request, reply in (B, ONE), (A, TWO), (A, TWO):
        wire.exchange(wrap(request), wrap(reply))


@pytest.mark.parametrize("flags, reply", [([], ONE), (["--range", "2-"], TWO),
                                          (["--stream", "roof"], THREE)])
def test_filters_pick_a_range_or_a_stream(tmp_path, serve_on, connect, flags, reply):
    write_trace(tmp_path / "t.jsonl", (rtu(A), rtu(ONE)), (rtu(A), rtu(TWO)), stream="hall")
    write_trace(tmp_path / "t.jsonl", (rtu(A), rtu(THREE)), stream="roof", mode="a")
    connect(serve_on("pty", "--trace", "t.jsonl", *flags)[1]).exchange(rtu(A), rtu(reply))


def test_the_unit_filter_leaves_other_units_out(play):
    other = rtu("02 03 00 10 00 01"), rtu("02 03 02 00 09")
    _, wire = play("pty", [(rtu(A), rtu(ONE)), other], "--unit", "2")
    wire.send(rtu(A))
    wire.expect_silence()
    wire.exchange(*other)


@pytest.mark.parametrize("address, status", [(16, 0), (17, 1)])
def test_run_plays_a_trace_to_its_command(tmp_path, metersim, address, status):
    write_trace(tmp_path / "t.jsonl", (rtu(A), rtu("01 03 02 10 92")))
    result = metersim("run", "--trace", "t.jsonl", "--pty", "meter", "--", "mbpoll", "-m", "rtu",
                      "-0", "-1", "-o", "0.5" if status else "10", "-r", address, "./meter")
    assert result.returncode == status, result.stderr
    assert "not_recorded" in result.stderr if status else "4242" in result.stdout
