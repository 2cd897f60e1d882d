"""`metersim gauntlet`, with scripted masters that earn each verdict."""
import re
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.program import METERSIM, wait_for

# Reads two voltages over Modbus TCP and checks nothing. Its argument is what it does on a timeout.
MASTER = """
import os, socket, sys, time
link = socket.create_connection((os.environ["METERSIM_HOST"], os.environ["METERSIM_PORT"]))
link.settimeout(0.25)
print("using", [os.environ["METERSIM_" + name] for name in ("PTY", "TCP", "READY_FILE")],
      os.path.realpath(os.environ["METERSIM_PTY"]))
def read(name, address):
    link.send(bytes([0, 1, 0, 0, 0, 6, 1, 3, 1, address, 0, 2]))
    try:
        print(name, int.from_bytes(link.recv(13)[9:], "big") / 100)
    except TimeoutError:
        exec(sys.argv[1])
read("voltage_a", 0)
read("voltage_b", 2)
"""
MBPOLL = ["mbpoll", "-1", "-0", "-o", "0.2", "-r", "256", "-c", "2"]


def master(on_timeout="pass"):
    return ["--", sys.executable, "-Sc", MASTER, on_timeout]


def rows_of(result):
    rows = re.findall(r"^(\S+)  +(recovered|failed safely|WRONG DATA|hung|crashed|not applicable)"
                      r" *(.*)$", result.stdout, re.M)
    return {fault: (verdict, detail) for fault, verdict, detail in rows}


@pytest.mark.parametrize("fault, on_timeout, verdict, detail, status", [
    ("silence", "print('timeout, retry 1'); read(name, address)", "recovered",
     "same values, other output", 0),
    ("silence", "print(name, None)", "failed safely", "values missing, none wrong", 0),
    ("silence", "sys.exit('no reply')", "failed safely", "exit status 1: no reply", 0),
    ("silence", "print(name, 0)", "WRONG DATA", "voltage_a: expected 230.0, got 0", 1),
    ("late", "pass", "WRONG DATA", "voltage_b: expected 231.2, got 230.0", 1),
    ("silence", "time.sleep(60)", "hung", "timed out after 2 s", 1),
    ("silence", "os.abort()", "crashed", "killed by SIGABRT", 1),
    ("silence", "sys.exit(139)", "crashed", "exit status 139", 1),
    ("drop_bytes:bytes=77", "pass", "not applicable", "the fault did not fire", 2),
])
def test_verdicts(metersim, tmp_path, fault, on_timeout, verdict, detail, status):
    fault += ",nth=1" if ":" in fault else ":nth=1"
    result = metersim("gauntlet", "ohr-d23", "--fault", fault, "--timeout", 2, "--junit", "r.xml",
                      *master(on_timeout))
    assert (rows_of(result), result.returncode) == ({fault: (verdict, detail)}, status)
    assert f"[1/1] {fault}: {verdict}" in result.stderr
    case = ElementTree.parse(tmp_path / "r.xml").find(".//testcase")
    assert case.get("name") == fault
    assert (case.find("failure") is not None) == (status == 1)


def test_the_line_under_a_row_repeats_it(metersim):
    result = metersim("gauntlet", "ohr-d23", "--set", "voltage_a=2*(50+1)", "--fault", "late:nth=1",
                      *master("print('it\\'s $late')"))
    assert "expected 231.2, got 102.0" in result.stdout
    line = re.search(r"^    (.*)\n\n1 fault", result.stdout, re.M | re.S)[1]
    again = subprocess.run(line, shell=True, capture_output=True, text=True, timeout=60)
    assert again.stdout.splitlines()[1:] == ["it's $late", "voltage_b 102.0"]


@pytest.mark.parametrize("link, skipped", [
    (["-p", "{port}", "{host}"], {"corrupt", "bad_crc"}),
    (["-m", "rtu", "{pty}"], {"wrong_transaction", "bad_length", "disconnect"}),
])
def test_every_fault_that_suits_the_link_fires(metersim, link, skipped):
    rows = rows_of(metersim("gauntlet", "ohr-d23", "--", *MBPOLL, *link))
    assert len({fault.split(":")[0] for fault in rows}) == 18
    assert {fault for fault, row in rows.items() if row[0] == "not applicable"} == skipped
    assert rows["silence:nth=1"][0] == "failed safely"
    assert rows["split:at=3,ms=20,nth=1"][0] == "recovered"


def test_match_leaves_out_what_changes(metersim):
    command = ["--fault", "late:nth=1", "--", "sh", "-c", 'echo pid $$; "$@"', "sh", *master()[1:]]
    refused = metersim("gauntlet", "ohr-d23", *command)
    assert refused.returncode == 2
    assert re.search(r"clean runs differ.*first: +pid \d+.*--match", refused.stderr, re.S)
    matched = metersim("gauntlet", "ohr-d23", "--match", r"voltage_\w ([\d.]+)", *command)
    assert rows_of(matched)["late:nth=1"] == ("WRONG DATA", "voltage_b: expected 231.2, got 230.0")


@pytest.mark.parametrize("args, message", [
    (["--", "sh", "-c", "echo oops >&2; exit 3"], "the clean run failed: exit status 3\n  oops"),
    (["--", "cat"], "the clean run made no request"),
    (["--timeout", "0.2", "--", "yes"], "must end by itself"),
    (["--match", "amps", *master()], "matches nothing in the clean run"),
    (["--match", "(", "--", "true"], "--match (: "),
    (["--fault", "silense", "--", "true"], 'did you mean "silence"'),
    (["--state", "s.json", "--", "true"], "no state file"),
    (["--clock", "real", "--", "true"], "always frozen"),
])
def test_refusals(metersim, args, message):
    result = metersim("gauntlet", "ohr-d23", *args)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_an_interrupt_keeps_the_finished_rows(tmp_path):
    stuck = "import signal; signal.signal(2, signal.SIG_IGN); open('stuck', 'w'); time.sleep(60)"
    command = [METERSIM, "gauntlet", "ohr-d23", "--fault", "delay:ms=1", "--fault", "silence",
               *master(stuck)]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        wait_for((tmp_path / "stuck").exists, "the master to hang")
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=20)[0].endswith("1 fault: 1 recovered\n")
    assert process.returncode == 130
