"""What `metersim decode` says of a log."""
import json
import shlex
import signal
import subprocess

import pytest

from support import program
from support.raw import Wire

READ = "01 03 01 00 00 02 C5 F7"
REPLY = "01 03 04 00 00 5A 64 C1 78"
HALF_READ = "01 03 01 01 00 02 94 37"
REFUSAL = "01 83 02 C0 F1"
TCP_READ = "00 09 00 00 00 06 01 03 01 00 00 02"


def log(*exchanges):
    return "".join(f"TX {request}\n" + (f"RX {received}\n" if received else "")
                   for request, received in exchanges)


@pytest.fixture
def decode(metersim):
    def run(text, *flags):
        result = metersim("decode", *flags, input=text)
        assert result.returncode == 0, result.stderr
        if "--json" in flags:
            return [json.loads(line) for line in result.stdout.splitlines()]
        return result.stdout
    return run


def test_json_has_every_key(decode):
    assert decode(log((READ, REPLY)), "--json") == [{
        "format": 1, "number": 1, "line": 1, "time_s": None, "stream": None, "protocol": "rtu",
        "unit": 1, "function": 3, "address": 256, "quantity": 2, "request": READ,
        "received": REPLY, "reply": REPLY, "latency_s": None, "anomalies": []}]


def test_a_meter_gives_values_and_refusals(decode):
    text = log((READ, REPLY), (HALF_READ, REFUSAL))
    good, bad = decode(text, "--json", "--meter", "ohr-d23")
    assert (good["values"], good["reason"]) == ({"voltage_a": 231.4}, None)
    assert (bad["values"], bad["reason"]) == ({}, "half_read")
    shown = decode(text, "--meter", "ohr-d23")
    assert "voltage_a=231.4 V" in shown
    assert f"[half_read] ohr-d23 would refuse this: {bad['why']}" in shown


@pytest.mark.parametrize("meters, named", [
    (["ohr-d23"], ["ohr-d23", "ohr-d23"]), (["ohr-d23@1"], ["ohr-d23", None]),
    (["ohr-d23@9", "dw8"], ["dw8", "ohr-d23"])])
def test_which_meter_a_unit_gets(decode, meters, named):
    text = log((TCP_READ, ""), ("00 0A 00 00 00 06 09 03 01 00 00 02", ""))
    exchanges = decode(text, "--json", *(f"--meter={meter}" for meter in meters))
    assert [exchange.get("meter") for exchange in exchanges] == named


@pytest.mark.parametrize("question, received, explanation", [
    (READ, "", "[no_reply] nothing came"),
    (READ, "01 03 04 00 00 5A 64 C1 79", "[bad_crc] the CRC is C1 79 and should be C1 78"),
    (READ, "01 03 04 00 00 5A", "[truncated] the reply stopped after 6 of 9 bytes"),
    (READ, "02 03 04 00 00 5A 64 F2 78", "went to unit 1, and unit 2 answered"),
    (READ, f"{READ} {REPLY}", "[echo] the request came back"),
    (TCP_READ, "00 09 00 00 00 05 01 03 02 5A 64", "2 bytes of data, and the request asks for 4"),
    (TCP_READ, "00 08 00 00 00 07 01 03 04 00 00 5A 64", "transaction id 9, and the reply 8"),
    (TCP_READ, "00 09 00 00 00 07 01 04 04 00 00 5A 64", "function 03, and the reply 04"),
    (TCP_READ, "00 09 00 00 00 09 01 03 04 00 00 5A 64", "says 9 and is followed by 7 bytes"),
    ("01 03 01 00 00 02 F7 C5", "", "[bad_request] the CRC is F7 C5 and should be C5 F7; its"),
    ("00 09 00 00 00 08 01 03 01 00 00 02", "", "[bad_request] the length field says 8")])
def test_what_is_wrong_is_explained_with_its_bytes(decode, question, received, explanation):
    shown = decode(log((question, received)))
    assert explanation in shown
    assert f"request  {question}\n" in shown


def test_problems_hides_the_rest_and_the_summary_counts_all(decode):
    text = log((READ, REPLY), (HALF_READ, REFUSAL), (READ, REPLY))
    listing, wrong, devices, functions, *_ = decode(text, "--problems").split("\n\n")
    assert listing.startswith("    2  unit 1  03 read 0x0101+2 -> exception 02")
    assert "0x0100" not in listing
    assert wrong == "Something is wrong in 1 of 3 exchanges:\n  exception  1  #2 (line 3)"
    assert devices.splitlines()[1].split() == ["unit", "1", "3", "3", "1"]
    assert functions.splitlines()[1].split() == ["03", "read_holding", "3", "3", "1"]
    assert [e["number"] for e in decode(text, "--problems", "--json")] == [2]


def test_times_streams_and_latency(decode):
    events = [(0, "a", "master", READ), (0.01, "a", "device", REPLY), (1, "b", "master", READ),
              (1.03, "b", "device", REPLY), (2, "a", "master", READ), (2.02, "a", "device", REPLY)]
    shown = decode("".join(
        json.dumps({"format": 1, "time_s": at, "stream": stream, "from": side, "bytes": data})
        + "\n" for at, stream, side, data in events))
    assert "(all above are on stream a)\n    2     1.000  b  unit 1" in shown
    assert "Nothing is wrong in 3 exchanges." in shown
    assert "min 10.0 ms, median 20.0 ms, 99th percentile 30.0 ms, max 30.0 ms" in shown


@pytest.mark.parametrize("args, cause", [
    (["missing.log"], "missing.log"), (["--meter", "dw9"], "dw9"), ([], "Formats understood")])
def test_bad_input(metersim, args, cause):
    result = metersim("decode", *args, input="nothing to see\n")
    assert (result.returncode, result.stdout) == (2, "")
    assert cause in result.stderr


def test_frames_may_be_the_arguments(metersim):
    for words in ([READ], READ.split(), [READ.replace(" ", "")]):
        result = metersim("decode", *words)
        assert (result.returncode, result.stderr) == (0, "")
        assert result.stdout.startswith("    1  unit 1  03 read 0x0100+2\n\nModbus RTU request\n")
    assert "voltage_a   231.4 V" in metersim("decode", READ, REPLY, "--meter", "ohr-d23").stdout
    assert "2026-03-02.log: cannot read" in metersim("decode", "2026-03-02.log").stderr


@pytest.mark.parametrize("asked, received", [
    (READ, f"{READ} {REPLY}"), (READ, f"00 {REPLY}"), (READ, "01 03 04 00 00"),
    (READ, "1E 04 00 0C 00 02 B3 A7"), (READ, "02 03 04 00 00 5A 64 F2 78"), (READ, REFUSAL),
    (READ, READ), (READ, "7F 7E FF EB 75"), (TCP_READ, "00 09 00 00 00 04 01 03 04 00 00 5A 64"),
    (TCP_READ, "\nConnection reset by peer")])
def test_both_commands_of_the_advice_reproduce_the_log(metersim, serve, tmp_path, asked, received):
    (tmp_path / "field.log").write_text(log((asked, received)))

    def symptoms(trace):
        exchange = json.loads(metersim("decode", "--json", trace).stdout)
        return exchange["anomalies"], exchange.get("hangup")

    advice = metersim("decode", "field.log").stdout
    commands = [shlex.split(line)[2:] for line in advice.splitlines()
                if line.startswith("  metersim serve")]
    assert len(commands) == 2
    for number, words in enumerate(commands):
        journal = tmp_path / f"{number}.jsonl"
        words = [{"/tmp/meter": tmp_path / "meter", "5020": 0}.get(word, word) for word in words]
        server = serve(*words, "--journal", journal)
        with Wire(server.ready["tcp" if asked == TCP_READ else "pty"]) as wire:
            wire.send(asked)
            program.wait_for(lambda: journal.read_text().endswith("\n"), "the journal")
        server.stop()
        assert symptoms(journal) == symptoms("field.log")


def test_a_closed_pipe_ends_it_quietly(tmp_path):
    (tmp_path / "long.log").write_text(log((READ, REPLY)) * 20000)
    with subprocess.Popen([program.METERSIM, "decode", tmp_path / "long.log"],
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          restore_signals=False) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", -signal.SIGPIPE)


@pytest.mark.parametrize("frames, meaning", [
    (["68 99 99 99 99 99 99 68 08 06 56 68 38 53 45 59 5B 16"],
     "DL/T 645 set time 2026-12-20 05:35:23"),
    (["68 61 01 00 00 00 00 68 12 05 33 32 34 33 34 49 16"], "DL/T 645 read follow-up 0001FF00"),
    (["68 61 01 00 00 00 00 68 9C 00 CE 16"], "DL/T 645 switch load"),
    (["68 61 01 00 00 00 00 68 01 02 43 C3 3B 16",
      "68 61 01 00 00 00 00 68 81 06 43 C3 AB 89 67 45 9F 16"],
     "DL/T 645-1997 read 9010 -> 9010=12 34 56 78"),
])
def test_dlt645_commands_of_both_editions_are_named(metersim, frames, meaning):
    assert meaning in metersim("decode", input="\n".join(frames)).stdout


def test_dlt645_is_judged_as_by_a_meter_that_is_set_to_it(metersim):
    read_of_1997 = "68 61 01 00 00 00 00 68 01 02 43 C3 3B 16"
    shown = metersim("decode", "--meter", "ddsu666", input=read_of_1997).stdout
    assert "would be refused" in shown and "from the 1997 edition" in shown
