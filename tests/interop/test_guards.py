"""Outputs that would collide, signals during long work, lack of memory, and hostile text."""
import json
import os
import resource
import signal
import subprocess

import pytest

from support import program
from support.raw import host_and_port, mbap, rtu
from support.traces import write_trace

WEEKS_OF_WORK = "ohr-d23", "--set", "voltage_a=230+sine(5,60)", "--clock", "frozen"
CONTROLS = "\x1b\x07\x7f\u009b\u202e\u2066\u2028"


@pytest.mark.parametrize("command", [
    "run dw8 --junit out --journal ./out -- true",
    "run dw8 --junit out --state out -- true",
    "run dw8 --journal out --state link-to-out -- true",
    "serve dw8 --journal out --ready-file out",
    "serve dw8 --pty out --journal out",
    "record --target tcp://127.0.0.1:1 --tcp 0 -o out --ready-file out",
    "replay t.jsonl --meter dw8 --junit out --save-suite out",
])
def test_two_outputs_on_one_path_are_refused(metersim, tmp_path, command):
    (tmp_path / "link-to-out").symlink_to("out")
    write_trace(tmp_path / "t.jsonl", [rtu("01 03 00 00 00 02")])
    run = metersim(*command.split())
    assert run.returncode == 2 and "are the same file" in run.stderr
    assert not (tmp_path / "out").exists()


def test_a_device_may_take_two_outputs(metersim):
    outputs = "--junit", "/dev/null", "--journal", "/dev/null"
    assert metersim("run", "dw8", *outputs, "--", "true").returncode == 0


@pytest.mark.parametrize("command, shown", [
    ("check dw8 --junit stream", "</testsuites>"),
    ("run dw8 --junit stream -- true", "</testsuites>"),
    ("run dw8 --journal stream -- echo printed", "printed")])
def test_an_output_to_a_redirected_stream_is_added_to_it(tmp_path, command, shown):
    (tmp_path / "stream").symlink_to("/proc/self/fd/1")  # As /dev/stdout is.
    (tmp_path / "log").write_text("before\n")
    with open(tmp_path / "log", "ab") as log:
        subprocess.run([program.METERSIM, *command.split()], cwd=tmp_path, stdout=log, check=True)
    text = (tmp_path / "log").read_text()
    assert text.startswith("before\n") and shown in text
    assert (tmp_path / "stream").is_symlink()


def test_a_symlink_to_a_new_file_stays_one(metersim, tmp_path):
    (tmp_path / "latest.xml").symlink_to("first.xml")
    assert metersim("check", "dw8", "--junit", "latest.xml").returncode == 0
    assert (tmp_path / "latest.xml").is_symlink()
    assert "</testsuites>" in (tmp_path / "first.xml").read_text()


@pytest.mark.parametrize("command", [["check", "ohr-d23"], ["replay", "t.jsonl"]])
def test_a_bad_report_path_is_refused_before_anything_is_sent(serve, metersim, tmp_path, command):
    write_trace(tmp_path / "t.jsonl", [rtu("01 06 09 03 00 05")] * 2)
    target = "tcp://" + serve("ohr-d23", "--tcp", 0, "--journal", "j.jsonl").ready["tcp"]
    run = metersim(*command, "--target", target, "--allow-writes", "--junit", "no/such/r.xml")
    assert run.returncode == 2
    assert program.read_journal(tmp_path / "j.jsonl") == []


def test_scratch_files_of_a_killed_run_are_removed(serve, tmp_path):
    for name in ("s.json.4242.tmp", "s.json.old.tmp", "t.json.4242.tmp"):
        (tmp_path / name).write_text("{")
    serve("dw8", "--state", "s.json", "--tcp", 0)
    assert sorted(file.name for file in tmp_path.glob("*.tmp")) == [
        "s.json.old.tmp", "t.json.4242.tmp"]


@pytest.mark.parametrize("command, status", [
    ("serve --trace input", 0), ("serve ./input", 0),
    ("run --trace input -- true", 143), ("gauntlet ./input -- true", 143)])
def test_a_signal_ends_loading(tmp_path, command, status):
    os.mkfifo(tmp_path / "input")
    with subprocess.Popen([program.METERSIM, *command.split()], cwd=tmp_path) as process:
        with open(tmp_path / "input", "wb"):  # Opens once it is being read, and never ends.
            process.terminate()
            assert process.wait(program.PATIENCE_S) == status


def cpu_seconds(process):
    with open(f"/proc/{process.pid}/stat", encoding="utf-8") as stat:
        return int(stat.read().split()[13]) / os.sysconf("SC_CLK_TCK")


def test_a_signal_undoes_a_long_jump(serve, tmp_path):
    server = serve(*WEEKS_OF_WORK, "--control", 0, "--state", "s.json")
    saved = (tmp_path / "s.json").read_text()
    with subprocess.Popen([program.METERSIM, "ctl", "--control", server.ready["control"],
                           "clock", "31d"], stderr=subprocess.DEVNULL):
        program.wait_for(lambda: cpu_seconds(server.process) > 0.3, "the jump to be under way")
        assert server.stop(signal.SIGINT) == 0
    assert (tmp_path / "s.json").read_text() == saved


def test_a_timeout_ends_a_long_jump(metersim):
    # On one core the command gets its refusal and ends before the timeout is looked at.
    one_core = {min(os.sched_getaffinity(0))}
    run = metersim("run", *WEEKS_OF_WORK, "--timeout", 1, "--",
                   program.METERSIM, "ctl", "clock", "31d",
                   preexec_fn=lambda: os.sched_setaffinity(0, one_core))
    assert run.returncode == 124


def test_a_clock_that_is_too_fast_slows_down_and_says_so(serve, connect, tmp_path):
    counters = [{"name": f"c{n}", "address": n, "rate": 10, "wrap": 3} for n in range(40)]
    relay = {"name": "relay", "address": 99, "switch": {"on": "c0 > 1"}}
    (tmp_path / "p.json").write_text(json.dumps(
        {"format": 1, "name": "p", "registers": [*counters, relay, {"name": "k", "address": 100}]}))
    server = serve("./p.json", "--tcp", 0, "--clock", "1000000x")
    program.wait_for(lambda: "the clock runs slower" in server.stderr, "the warning")
    connect(server.ready["tcp"]).exchange(mbap("01 03 00 64 00 01"), mbap("01 03 02 00 00"))


def test_a_trace_too_large_for_memory_is_named(metersim, tmp_path):
    with open(tmp_path / "big.log", "w", encoding="utf-8") as log:
        log.write("TX 01 03 01 00 00 02 C5 F7\nRX 01 03 04 00 00 59 D8 C0 39\n" * 400_000)
    run = metersim("serve", "--trace", "big.log", "--tcp", 0,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (48 << 20,) * 2))
    assert run.returncode == 2
    assert "big.log: out of memory" in run.stderr and "--range" in run.stderr


def test_a_profile_cannot_steer_the_terminal(serve, connect, metersim, tmp_path):
    text = f"a{CONTROLS}z"
    register = {"name": "v", "address": 0, "unit": text, "label": text, "description": text}
    choice = {"name": "e", "address": 1, "enum": {"0": text}}
    profile = {"format": 1, "name": "p", "title": text, "registers": [register, choice],
               "notes": [{"basis": "manual", "text": text}]}
    (tmp_path / "p.json").write_text(json.dumps(profile))
    (tmp_path / "bad.json").write_text(json.dumps({**profile, text: 1, "extends": text}))
    server = serve("./p.json", "--tcp", 0, "--control", 0, "--journal", "j.jsonl")
    connect(server.ready["tcp"]).exchange(mbap("01 03 00 00 00 02"), mbap("01 03 04 00 00 00 00"))
    ctl = ["ctl", "--control", host_and_port(server.ready["control"])[1]]
    shown = [server.stdout]
    for command in (["profile", "show", "p.json"], ["profile", "show", "p.json", "--csv"],
                    ["profile", "validate", "bad.json"], [*ctl, "meters"], [*ctl, "journal"],
                    [*ctl, "meters", "--json"], ["decode", "j.jsonl", "--meter", "p.json"]):
        run = metersim(*command)
        shown.append(run.stdout + run.stderr)
    for output in shown:
        assert "z" in output and not set(output) & set(CONTROLS), output
