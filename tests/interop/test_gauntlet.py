"""`metersim gauntlet`, with scripted masters that earn each verdict."""
import json
import re
import signal
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.program import METERSIM, ROOT, wait_for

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
MASTERS = ROOT / "tests/data/masters"
POLLER = ["--", sys.executable, "-S", MASTERS / "poller.py"]
SHIFTED = "voltage_b: expected 243.34, got 214.29, the value of voltage_a"
VERDICTS = ("recovered|read correctly|failed safely|WRONG DATA|STUCK|MISREAD|UNNOTICED|hung|crashed"
            "|not judged|not applicable")


def master(on_timeout="pass"):
    return ["--", sys.executable, "-Sc", MASTER, on_timeout]


def rows_of(result):
    rows = re.findall(rf"^(\S+)  +({VERDICTS}) *(.*)$", result.stdout, re.M)
    return {fault: (verdict, detail) for fault, verdict, detail in rows}


@pytest.mark.parametrize("fault, on_timeout, verdict, detail, status", [
    ("silence", "print('timeout, retry 1'); read(name, address)", "recovered",
     "same values, but the rest of the output differs", 0),
    ("silence", "print(name, None)", "failed safely", "values missing, none wrong", 0),
    ("silence", "sys.exit('no reply')", "failed safely", "exit status 1: no reply", 0),
    ("silence", "print(name, 0)", "WRONG DATA", "voltage_a: expected 214.29, got 0", 1),
    ("late", "pass", "WRONG DATA", SHIFTED, 1),
    ("silence", "time.sleep(60)", "hung", "timed out after 2 s", 1),
    ("silence", "os.abort()", "crashed", "killed by SIGABRT", 1),
    ("silence", "sys.exit(139)", "crashed", "exit status 139", 1),
    ("silence", "print('x ' * 3_000_000)", "not judged",
     "it printed more than the 4 MiB that metersim reads", 2),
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
    assert (case.find("failure") is not None) == (status == 1 or verdict == "not judged")


def test_a_pass_in_junit_carries_the_warnings(metersim, tmp_path):
    mislabelled = MASTER.replace('read("voltage_b", 2)', 'read("voltage_b", 0)')
    mislabelled = mislabelled.replace('read("voltage_a", 0)', 'read("voltage_a", 2)')
    metersim("gauntlet", "ohr-d23", "--readings", "usual", "--junit", "r.xml", "--",
             sys.executable, "-c", mislabelled, "pass")
    remark = ElementTree.parse(tmp_path / "r.xml").findtext(".//testcase/system-out")
    assert "voltage_b is shown under the name voltage_a" in remark


@pytest.mark.parametrize("arguments, reason", [
    (["--", "false"], "exit status 1"),
    (["--fault", "silence:nth=9", *master()], "no fault fired"),
])
def test_junit_fails_when_nothing_was_judged(metersim, tmp_path, arguments, reason):
    assert metersim("gauntlet", "ohr-d23", "--junit", "r.xml", *arguments).returncode == 2
    assert reason in ElementTree.parse(tmp_path / "r.xml").find(".//failure").get("message")


def test_a_daemon_that_updates_no_value_is_stuck(metersim):
    frozen = """
import os, socket, time
link = socket.create_connection((os.environ["METERSIM_HOST"], os.environ["METERSIM_PORT"]))
values = []
while True:
    link.send(bytes([0, 1, 0, 0, 0, 6, 1, 3, 1, 0, 0, 2]))
    values.append(int.from_bytes(link.recv(13)[9:], "big") / 100)
    print("voltage_a", values[0])
    time.sleep(0.02)
"""
    result = metersim("gauntlet", "ohr-d23", "--daemon", "--recover-within", 1,
                      "--readings", "usual", "--", sys.executable, "-Sc", frozen)
    assert (rows_of(result)["readings:usual"][0], result.returncode) == ("STUCK", 1)


def test_the_line_under_a_row_repeats_it(metersim):
    result = metersim("gauntlet", "ohr-d23", "--set", "voltage_a=2*(50+1)", "--fault", "late:nth=1",
                      *master("print('it\\'s $late')"))
    assert "expected 243.34, got 102.0" in result.stdout
    line = re.search(r"^    (.*)\n\n1 fault", result.stdout, re.M | re.S)[1]
    again = subprocess.run(line, shell=True, capture_output=True, text=True, timeout=60)
    assert again.stdout.splitlines()[1:] == ["it's $late", "voltage_b 102.0"]


@pytest.mark.parametrize("link, skipped", [
    (["-p", "{port}", "{host}"], {"corrupt", "bad_crc"}),
    (["-m", "rtu", "{pty}"], {"wrong_transaction", "bad_length", "disconnect"}),
])
def test_every_fault_that_suits_the_link_fires(metersim, link, skipped):
    rows = rows_of(metersim("gauntlet", "ohr-d23", "--", *MBPOLL, *link))
    rows = {fault: row for fault, row in rows.items() if not fault.startswith("readings:")}
    assert len({fault.split(":")[0] for fault in rows}) == 20
    assert {fault for fault, row in rows.items() if row[0] == "not applicable"} == skipped
    assert rows["silence:nth=1"][0] == "failed safely"
    assert rows["split:at=3,ms=20,nth=1"][0] == "recovered"


@pytest.mark.parametrize("case", json.loads((MASTERS / "expected.json").read_text()),
                         ids=lambda case: case["master"])
def test_masters_with_known_verdicts(metersim, case):
    result = metersim("gauntlet", "ohr-d23", "--jobs", 6, *case.get("flags", "").split(), *POLLER,
                      *case["master"].split(), timeout=300)
    assert result.returncode == {"pass": 0, "not judged": 2}.get(case["verdict"], 1), result.stdout
    if result.returncode == 1:
        assert case["verdict"] in {verdict for verdict, _ in rows_of(result).values()}


def test_the_report_starts_with_what_was_recognised(metersim):
    result = metersim("gauntlet", "ohr-d23", "--fault", "silence:nth=1", *POLLER, "{tcp}",
                      "--print", "csv")
    assert [line.split() for line in result.stdout.splitlines()[1:3]] == [
        ["voltage_a", "stdout,", "column", "2", "214.29"],
        ["voltage_b", "stdout,", "column", "3", "243.34"]]


def test_match_narrows_the_search(metersim):
    def verdict(pattern):
        result = metersim("gauntlet", "ohr-d23", "--match", pattern, "--fault", "late:nth=1",
                          *master())
        return rows_of(result)["late:nth=1"][0]

    assert verdict(r"voltage_\w ([\d.]+)") == "WRONG DATA"
    assert verdict(r"voltage_a ([\d.]+)") == "failed safely"


def checker(check):
    return "--", sys.executable, "-Sc", f"""
import os, socket
link = socket.create_connection((os.environ["METERSIM_HOST"], os.environ["METERSIM_PORT"]))
link.send(bytes([0, 1, 0, 0, 0, 6, 1, 3, 1, 0, 0, 2]))
reply = link.recv(13)
assert len(reply) == 13 and int.from_bytes(reply[9:], "big") {check}
"""


def test_a_crash_at_other_readings_is_no_check_of_them(metersim):
    result = metersim("gauntlet", "ohr-d23", *checker("== 23000 or os.kill(os.getpid(), 11)"))
    assert result.returncode == 2
    assert "crashes when the readings change" in result.stderr


@pytest.mark.parametrize("check", ["== 23000", "< 30000"])
def test_a_command_that_checks_its_values_is_judged_by_its_status(metersim, check):
    result = metersim("gauntlet", "ohr-d23", "--fault", "exception", "--fault", "delay:ms=1",
                      *checker(check))
    assert "judged by its exit status" in result.stdout
    assert [verdict for verdict, _ in rows_of(result).values()] == ["failed safely", "recovered"]


@pytest.mark.parametrize("flags, polls", [(["--daemon", "--recover-within", 1], 0), ([], 8)])
def test_a_probe_gives_the_values_and_its_row_can_be_repeated(metersim, flags, polls):
    result = metersim("gauntlet", "ohr-d23", *flags, "--probe", "cat {dir}/now", "--json",
                      "--fault", "exception:nth=4", *POLLER, "{tcp}", "--polls", polls,
                      "--file", "{dir}/now", "--bug", "freeze")
    report = json.loads(result.stdout)
    assert report["recognised"][0] | {"example": ""} == {
        "reading": "voltage_a", "source": "--probe", "place": "voltage_a", "example": "",
        "form": ""}
    (row,) = report["rows"]
    assert (row["verdict"], row["failed"], report["exit_status"]) == ("STUCK", True, 1)
    assert row["cure"]
    again = subprocess.run(row["repeat"], shell=True, capture_output=True, text=True, timeout=60)
    assert (rows_of(again)["exception:nth=4"][0], again.returncode) == ("STUCK", 1)


def test_known_failures_are_shown_and_do_not_fail(metersim, tmp_path):
    def gauntlet(*flags, on_timeout="pass"):
        return metersim("gauntlet", "ohr-d23", "--fault", "late:nth=1", "--fault", "silence:nth=1",
                        *flags, *master(on_timeout))

    assert gauntlet("--write-known", "known.txt").returncode == 0
    assert (tmp_path / "known.txt").read_text().splitlines()[1:] == ["late:nth=1  WRONG DATA"]
    known = gauntlet("--known", "known.txt")
    assert known.returncode == 0
    assert rows_of(known)["late:nth=1"] == ("WRONG DATA", "(known) " + SHIFTED)
    assert gauntlet("--known", "known.txt", on_timeout="print(name, 0)").returncode == 1
    assert gauntlet("--skip", "late").returncode == 0
    assert gauntlet("--skip", "late", "--require", "recovered").returncode == 1


def test_write_known_spares_another_kind_of_file(metersim, tmp_path):
    (tmp_path / "notes").write_text("my notes\n")
    assert metersim("gauntlet", "ohr-d23", "--write-known", "notes", *master()).returncode == 2
    assert (tmp_path / "notes").read_text() == "my notes\n"


def test_a_master_that_cannot_run_beside_itself_runs_alone(metersim):
    result = metersim("gauntlet", "ohr-d23", "--jobs", 4, "--fault", "delay:ms=1", "--", "flock",
                      "--nonblock", "lock", "sh", "-c", 'sleep 0.5; "$@"', "sh", *master()[1:])
    assert "run one by one" in result.stdout
    assert rows_of(result)["delay:ms=1"][0] == "recovered"


@pytest.mark.parametrize("args, message", [
    (["--", "sh", "-c", "echo oops >&2; exit 3"], "the clean run failed: exit status 3\n  oops"),
    (["--", "cat"], "the clean run made no request"),
    (["--timeout", "0.2", "--", "yes"], "must end by itself"),
    (["--timeout", "0.5", *POLLER, "{tcp}", "--polls", "0"], "keeps polling. Give --daemon"),
    (["--daemon", *master()], "ended by itself"),
    (["--daemon", "--recover-within", "0.05", *POLLER, "{tcp}", "--polls", "0"], "polls every"),
    (["--recover-within", "3", "--", "true"], "needs --daemon"),
    (["--skip", "silense", "--", "true"], 'did you mean "silence"'),
    (["--known", "missing.txt", "--", "true"], "missing.txt"),
    (["--require", "all", "--", "true"], 'only "recovered"'),
    (["--output", "{dir}/x", *POLLER, "{tcp}", "--print", "nothing"], "--output: nothing"),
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
