"""metersim run: what its command gets, what is left afterwards, and the verdict."""
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from support.program import METERSIM, PATIENCE_S
from support.raw import mbap, rtu

READ = rtu("01 03 01 00 00 02")
SENDER = """
import os, sys, time
with open(os.environ["METERSIM_PTY"], "r+b", buffering=0) as port:
    for frame in sys.argv[1:]:
        port.write(bytes.fromhex(frame))
        time.sleep(0.1)
"""


@pytest.fixture
def run(metersim):
    return lambda *args, **options: metersim("run", "ohr-d23", *args, **options)


def sending(*frames):
    return "--", sys.executable, "-S", "-c", SENDER, *frames


def in_background(script):
    command = [METERSIM, "run", "ohr-d23", "--timeout", "60", "--", "sh", "-c", script]
    return subprocess.Popen(command, text=True, stdin=subprocess.PIPE, stdout=subprocess.PIPE)


def test_environment_and_placeholders(run):
    script = ('echo "$METERSIM_PTY $METERSIM_TCP $METERSIM_RTU_TCP ${METERSIM_CONTROL?}"; '
              'echo "$@"; cat "$METERSIM_READY_FILE"')
    result = run("--", "sh", "-c", script, "sh", "{pty}", "{host}:{port}", "{rtu_tcp}",
                 "{other}", "${port}")
    variables, words, ready = result.stdout.split("\n", 2)
    links = [json.loads(ready)[key] for key in ("pty", "tcp", "rtu_tcp")]
    assert variables.split() == links + json.loads(ready).get("control", "").split()
    assert words.split() == links + ["{other}", "${port}"]


def test_standard_streams_are_the_commands(run):
    result = run("--", "sh", "-c", "cat; echo aside >&2", input="电表\nno newline")
    assert (result.returncode, result.stdout) == (0, "电表\nno newline")
    assert "aside\n" in result.stderr and "no request reached the bus" in result.stderr


@pytest.mark.parametrize("words, status, message", [
    (["--expect-read", "voltage_a", "--", "sh", "-c", "exit 7"], 7, "exit status 7"),
    (["--", "sh", "-c", "kill -KILL $$"], 137, "killed by SIGKILL"),
    (["--timeout", "0.1", "--", "sleep", "60"], 124, "timed out after 0.1 s"),
    (["--for", "60", "--", "sh", "-c", "exit 7"], 7, "before the 60 s of --for"),
    (["--for", "60", "--", "true"], 0, "the command ended after"),
    (["--for", "5", "--timeout", "5", "--", "echo"], 2, "before --for does"),
    (["--allow", "half_raed", "--", "echo"], 2, 'did you mean "half_read"'),
    (["--ready-file", "a.xml", "--junit", "a.xml", "--", "echo"], 2, "are the same file"),
    (["--ready-file", "master", "--", "./master"], 2, "is an input of this command"),
    (["--ready-file", "absent/ready.json", "--", "echo"], 2, "absent/ready.json"),
    (["--", "./absent"], 2, "cannot run ./absent"),
    ([], 2, "command after --"),
    (["--tcp", "0", "--", "echo", "{pty}"], 2, "no such link is open"),
    (["--expect-read", "voltage_x", "--", "echo"], 2, "voltage_a"),
    (["--expect-write", "ct_ratio=lots", "--", "echo"], 2, "--expect-write ct_ratio=lots"),
    (["--junit", "absent/report.xml", "--", "echo"], 2, "absent/report.xml"),
])
def test_exit_status(run, words, status, message):
    result = run(*words)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr


@pytest.mark.parametrize("name", ["TERM", "INT", "HUP", "USR1"])
def test_signals_are_passed_on(name):
    with in_background(f"trap 'exit 42' {name}; echo up; while :; do sleep 0.02; done") as process:
        process.stdout.readline()
        process.send_signal(signal.Signals["SIG" + name])
        assert process.wait(PATIENCE_S) == 42


@pytest.mark.parametrize("flags, start, end, status", [
    ([], "", "", 0), (["--timeout", "1"], "trap '' TERM;", "wait", 124)])
def test_nothing_is_left_behind(run, tmp_path, flags, start, end, status):
    script = f"{start} sleep 60 & echo $!; (setsid sleep 60 & echo $!); {end}"
    result = run("--pty", "meter", *flags, "--", "sh", "-c", script,
                 env={**os.environ, "TMPDIR": str(tmp_path)})
    assert result.returncode == status
    assert [Path("/proc", pid).exists() for pid in result.stdout.split()] == [False, False]
    assert list(tmp_path.iterdir()) == []


def test_parallel_runs_do_not_clash():
    script = "echo {pty} {tcp} {rtu_tcp}; read go; mbpoll -1 -0 -r 256 -c 2 -p {port} {host}"
    runs = [in_background(script) for _ in range(4)]
    links = [link for process in runs for link in process.stdout.readline().split()]
    outputs = [process.communicate("\n", PATIENCE_S)[0] for process in runs]
    assert len(set(links)) == 12
    assert all("23000" in output for output in outputs)


def test_each_kind_of_finding_is_grouped_and_counted(run):
    half = rtu("01 03 01 01 00 01")
    result = run("--strict", *sending(
        half, half, rtu("01 03 70 00 00 01"), rtu("01 03 01 00 00 7E"), rtu("01 06 09 05 00 09"),
        "01 03 01 00 00 02 00 00", rtu("09 03 01 00 00 02"), rtu("01 01 00 00 00 01"),
        f"{READ} {READ}", mbap("01 03 01 00 00 02")))
    assert result.returncode == 1
    for line in ["half reads [half_read]: 2", "2x ohr-d23@1: 0x0101 is the second half of",
                 "reads of unmapped addresses [unmapped_read]: 1", "reads [read_quantity]: 1",
                 "refused writes [out_of_range]: 1", "bad CRCs [bad_crc]: 1",
                 "absent units [absent_unit]: 1", "[unknown_function]: 1", "[wrong_protocol]: 1",
                 "before the last was answered [early_request]: ", "ohr-d23@1 read: voltage_a\n"]:
        assert line in result.stderr


def test_findings_fail_only_under_strict(run):
    command = "--", "mbpoll", "-m", "rtu", "-1", "-0", "-r", "256", "-c", "2", "{pty}"
    lenient = run(*command)
    assert lenient.returncode == 0 and "wrong line settings [line_mismatch]: 1" in lenient.stderr
    assert run("--strict", *command).returncode == 1
    assert run("--strict", *command, "-b", "9600", "-P", "none").returncode == 0


def test_strict_excuses_only_what_a_fault_caused(run):
    flags = "--strict", "--fault", "delay:ms=60000,nth=1", "--fault", "exception:nth=2"
    result = run(*flags, *sending(READ, READ))
    assert result.returncode == 0
    assert "Caused by injected faults\n  requests sent before" in result.stderr
    assert run(*flags, *sending(READ, READ, rtu("01 03 01 01 00 01"))).returncode == 1


def test_expectations_and_junit(run, tmp_path):
    met = ["read voltage_a", "read 1:0x0100", "write ct_ratio", "write ct_ratio=5"]
    unmet = ["read voltage_b", "read 2:voltage_a", "read ct_ratio", "write ct_ratio=6",
             "write wiring"]
    command = sending(READ, rtu("01 06 09 04 00 05"), rtu("01 06 09 05 00 09"),
                      rtu("01 03 01 03 00 01"))

    def flags(expectations):
        return [word for text in expectations for word in f"--expect-{text}".split()]

    assert run(*flags(met), *command).returncode == 0
    assert run("ohr-d23@2", *flags(met + unmet), "--junit", "out.xml", *command).returncode == 1
    cases = ElementTree.parse(tmp_path / "out.xml").iter("testcase")
    assert {case.get("name"): case.find("failure") is None for case in cases} == {
        "command": True, "conduct": True, **{f"expect-{text}": text in met for text in met + unmet}}


def test_a_run_that_tested_nothing_fails_only_if_traffic_is_expected(run):
    idle = run("--", "true")
    assert idle.returncode == 0 and idle.stderr.splitlines()[-1].startswith("NOT TESTED: no req")
    assert run("--expect-traffic", "--", "true").returncode == 1
    assert run("--expect-traffic", "--fault", "bad_crc:nth=1", *sending(READ)).returncode == 0
    assert run("--expect-traffic", "--fault", "bad_crc:nth=2", *sending(READ)).returncode == 1


def test_allow_is_repeatable_and_takes_lists(run):
    command = sending(rtu("01 03 01 01 00 01"), rtu("01 03 70 00 00 01"))
    flags = "--strict", "--allow", "junk,half_read"
    assert run(*flags, *command).returncode == 1
    assert run(*flags, "--allow", "unmapped_read", *command).returncode == 0


@pytest.mark.parametrize("on_term, verdict", [
    ("-", "PASS"),
    ("'exit 3'", "PASS"),
    ("''", "PASS; the command did not end within 2 s of SIGTERM, and was killed")])
def test_for_stops_a_daemon_in_the_middle_of_a_frame(run, on_term, verdict):
    # A Modbus TCP frame may pause for 5 s, so the second one is still open at the stop.
    sent = bytes.fromhex(mbap("01 03 01 00 00 02") + "00 02")
    frames = "".join(rf"\x{byte:02x}" for byte in sent)
    daemon = (f"trap {on_term} TERM; exec 3<>/dev/tcp/{{host}}/{{port}}; "
              f"printf '{frames}' >&3; sleep 60")
    result = run("--for", 2, "--timeout", 3, "--strict", "--", "bash", "-c", daemon)
    assert (result.returncode, result.stderr.splitlines()[-1]) == (0, verdict)
    assert "1 request; stopped after 2 s; stopping the command truncated 1 frame" in result.stderr


def test_the_ready_file_lasts_as_long_as_the_command(run, tmp_path):
    result = run("--ready-file", "ready.json", "--",
                 "sh", "-c", 'cmp ready.json "$METERSIM_READY_FILE"')
    assert result.returncode == 0
    assert list(tmp_path.iterdir()) == []


def test_an_interrupt_is_passed_on_in_a_background_job(metersim):
    script = "trap 'exit 42' INT; kill -INT $PPID; sleep 10"
    result = metersim("run", "dw8", "--", "sh", "-c", script,
                      preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_IGN))
    assert result.returncode == 42
