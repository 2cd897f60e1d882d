"""`metersim check`, through the built program."""
import contextlib
import json
import os
import socket
import subprocess
import threading
import time
from pathlib import Path
from xml.etree import ElementTree

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("METERSIM", str(ROOT / "build" / "metersim"))
READ = {"send": "01 03 00 0C 00 02 04 08", "expect": "01 03 04 00 00 13 88 F7 65"}


def check(*arguments):
    return subprocess.run([PROGRAM, "check", *map(str, arguments)],
                          capture_output=True, text=True, timeout=120)


def save(path, document):
    path.write_text(json.dumps(document))
    return path


def suite_of(folder, *cases, **keys):
    return save(folder / "suite.json", {"format": 1, "name": "s", "cases": cases, **keys})


@contextlib.contextmanager
def served(folder, meter):
    ready = folder / "ready.json"
    with subprocess.Popen([PROGRAM, "serve", meter, "--quiet", "--tcp", "0", "--rtu-tcp", "0",
                           "--pty", folder / "tty", "--ready-file", ready,
                           "--journal", folder / "journal"], stdout=subprocess.DEVNULL) as server:
        try:
            while not ready.exists():
                assert server.poll() is None
                time.sleep(0.01)
            links = json.loads(ready.read_text())
            yield {"pty": links["pty"], "tcp": "tcp://" + links["tcp"],
                   "rtu-tcp": "rtu-tcp://" + links["rtu_tcp"]}
        finally:
            server.terminate()


@contextlib.contextmanager
def scripted(reply):
    """A device that answers one request with `reply`; with none, it hangs up."""
    def answer():
        with listener.accept()[0] as connection:
            connection.recv(300)
            if reply:
                connection.sendall(bytes.fromhex(reply))
                connection.recv(300)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=answer, daemon=True).start()
        yield f"127.0.0.1:{listener.getsockname()[1]}"


def test_built_in_suites_pass_on_every_link(tmp_path):
    run = check("--via", "all", "--junit", tmp_path / "junit.xml")
    assert run.returncode == 0, run.stdout
    assert "Modbus TCP cannot carry a bad CRC" in run.stdout
    suites = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert len(suites) == 5 * len(list((ROOT / "harness" / "suites").glob("*.json")))
    assert all(s.get("name").endswith((" via tcp", " via udp"))
               for s in suites if s.get("skipped") != "0")
    # Jenkins' junit-10 schema allows no other attributes.
    assert set(suites.keys()) <= {"name", "time", "tests", "failures", "errors"}
    skipped = len(suites.findall(".//skipped"))
    passed = len(suites.findall(".//testcase")) - skipped
    assert run.stdout.splitlines()[-1] == f"{passed} passed, 0 failed, {skipped} skipped"


@pytest.mark.parametrize("via", ["memory", "pty", "tcp", "rtu-tcp"])
@pytest.mark.parametrize("change, field", [
    ({}, None),
    ({"order": "CDAB"}, "in voltage_a: expected"),
    ({"registers": [{"name": "voltage_a", "scale": 0.5}]}, "in voltage_a: expected"),
    ({"rules": {"half_read": 3}}, "in exception code: expected 02 (illegal data address), got 03"),
])
def test_an_altered_profile_fails(tmp_path, via, change, field):
    save(tmp_path / "mine.json", {"format": 1, "name": "mine", "extends": "ohr-d23", **change})
    suite = json.loads((ROOT / "harness" / "suites" / "ohr-d23.json").read_text())
    run = check(save(tmp_path / "s.json", {**suite, "meters": ["./mine.json"]}), "--via", via)
    assert run.returncode == (1 if field else 0)
    assert (field or " 0 failed") in run.stdout


@pytest.mark.parametrize("link", ["pty", "tcp", "rtu-tcp"])
def test_a_target_is_written_to_only_when_allowed(tmp_path, link):
    write = {"send": "01 10 00 03 00 01 02 00 01 67 A3", "expect": "01 10 00 03 00 01 F1 C9"}
    read = {"send": "01 03 20 00 00 02 CF CB", "expect": "01 03 04 ?? ?? ?? ?? CRC"}
    suite = suite_of(tmp_path, {"name": "read", "steps": [read]},
                     {"name": "write", "steps": [read, write]},
                     {"name": "state", "state": {"voltage": 1}, "steps": [read]},
                     meters=["ddsu666"])
    with served(tmp_path, "ddsu666@9") as targets:
        flags = [suite, "--target", targets[link], "--unit", 9, "--timeout", 10]
        assert check(*flags).stdout.endswith("1 passed, 0 failed, 2 skipped\n")
        assert len((tmp_path / "journal").read_text().splitlines()) == 1
        assert check(*flags, "--allow-writes").stdout.endswith("2 passed, 0 failed, 1 skipped\n")


@pytest.mark.parametrize("scheme, reply, message", [
    ("rtu-tcp", READ["expect"], "1 passed, 0 failed"),
    ("rtu-tcp", READ["expect"] + " 00", "1 surplus byte"),
    ("rtu-tcp", "", "closed the connection"),
    ("tcp", "0001 0000 0007 01 03 04 0000 1388", "1 passed, 0 failed"),
    ("tcp", "0009 0000 0007 01 03 04 0000 1388", "transaction id is 9, not 1"),
    ("tcp", "0001 0000 0007 01 03 04 0000 1388 00", "length is 7, and 8 bytes follow"),
])
def test_every_byte_from_a_target_counts(tmp_path, scheme, reply, message):
    with scripted(reply) as address:
        run = check(suite_of(tmp_path, {"name": "read", "steps": [READ]}),
                    "--target", f"{scheme}://{address}", "--timeout", 10)
    assert message in run.stdout
    assert run.returncode == (0 if "1 passed" in message else 1)


def test_a_run_that_checked_nothing_fails(tmp_path):
    case = {"name": "bad CRC", "steps": [{"send": "01 03 00 0C 00 02 00 00", "expect": "silence"}]}
    run = check(suite_of(tmp_path, case, meters=["ddsu666"]), "--via", "tcp")
    assert run.returncode == 1
    assert run.stdout.endswith("0 passed, 0 failed, 1 skipped\n")
    assert "nothing was checked" in run.stderr


def test_a_bad_suite_stops_the_run_with_all_its_problems(tmp_path):
    suite = suite_of(tmp_path, {"name": "a", "state": {"voltag": 1}, "steps": [READ]},
                     {"name": "b", "meters": ["dw9"], "steps": [{"send": "01"}]},
                     meters=["ddsu666"])
    run = check("dw8", suite)
    assert (run.returncode, run.stdout) == (2, "")
    for part in ['did you mean "voltage"', 'did you mean "dw8"', '"expect" is missing']:
        assert part in run.stderr
