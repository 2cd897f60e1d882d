"""What was stored with release 1.0, or written against it, still works."""
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from support import program, surface
from support.raw import mbap

PINNED = program.ROOT / "tests" / "data" / "release-1.0"
BUILD = Path(program.METERSIM).parent


@pytest.fixture(autouse=True)
def stored_files(tmp_path):
    shutil.copytree(PINNED, tmp_path, dirs_exist_ok=True)


def output_of(*command):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE,
                          text=True).stdout


def test_every_flag_route_and_key_is_still_there(metersim, tmp_path):
    pinned = set((PINNED / "surface.txt").read_text().splitlines())
    # The help leaves these out: the one has only the value "frozen", and the other is refused.
    unlisted = {"metersim gauntlet --clock", "metersim gauntlet --state"}
    assert pinned - surface.survey(tmp_path) == unlisted
    for line in unlisted:
        assert "master's command" in metersim(*line.split()[1:], "frozen", "dw8").stderr


@pytest.mark.parametrize("profile, request_body, reply_body", [
    ("imported.json", "01 03 00 00 00 03", "01 03 06 08 FC 00 00 04 E2"),
    ("learned.json", "01 03 01 00 00 02", "01 03 04 00 00 59 D8"),
    ("learned.json", "01 03 01 01 00 02", "01 83 02"),
])
def test_a_profile_answers_as_it_did(serve, connect, profile, request_body, reply_body):
    wire = connect(serve(profile, "--tcp", 0).ready["tcp"])
    wire.exchange(mbap(request_body), mbap(reply_body))


def test_the_bench_serves_its_state_and_saves_it_whole(serve, connect, tmp_path):
    server = serve("--bench", "bench.json")
    hall, roof = (connect(bus["tcp"]) for bus in server.ready["buses"])
    hall.exchange(mbap("01 03 01 00 00 02"), mbap("01 03 04 00 00 5A 64"))
    hall.exchange(mbap("02 03 00 10 00 01"), mbap("02 03 02 00 20"))
    roof.exchange(mbap("01 03 20 0C 00 02"), mbap("01 03 04 7F C0 12 34"))
    server.stop()
    assert (tmp_path / "state.json").read_text() == (PINNED / "state.json").read_text()


def test_a_state_that_an_effect_took_past_its_range_loads(serve, connect):
    server = serve("stepper.json", "--state", "state-past-max.json", "--tcp", 0)
    connect(server.ready["tcp"]).exchange(mbap("01 03 00 10 00 01"), mbap("01 03 02 00 74"))


def test_the_suite_passes(metersim):
    assert metersim("check", "suite.json").stdout.endswith("2 passed, 0 failed, 1 skipped\n")


@pytest.mark.parametrize("name", ["trace", "journal"])
def test_a_recording_decodes_as_it_did(metersim, name):
    then = program.read_journal(PINNED / f"{name}-decoded.jsonl")
    lines = metersim("decode", "--json", "--meter", "ohr-d23", f"{name}.jsonl").stdout.splitlines()
    now = [json.loads(line) for line in lines]
    assert [{key: new[key] for key in old} for old, new in zip(then, now, strict=True)] == then


@pytest.mark.parametrize("name, reply", [("trace", "59 D8"), ("journal", "5A 64")])
def test_a_recording_plays(serve, connect, name, reply):
    wire = connect(serve("--trace", f"{name}.jsonl", "--tcp", 0).ready["tcp"])
    wire.exchange(mbap("01 03 01 00 00 02"), mbap("01 03 04 00 00 " + reply))


def test_a_program_on_the_api_builds_and_runs(tmp_path):
    output_of("c++", "-std=c++17", "-I", program.ROOT / "api/include", PINNED / "api_user.cpp",
              "-L", BUILD, f"-Wl,-rpath,{BUILD}", "-lmetersim", "-o", tmp_path / "api_user")
    assert output_of(tmp_path / "api_user").splitlines() == [
        "01030400005A64C178.", "010304000059D8C039.", "000700000003018302.", "half_read", ".",
        "1240.5", "1 1 1", "refused"]


def test_programs_that_are_already_linked_find_their_symbols():
    exported = output_of("nm", "--dynamic", "--defined-only", BUILD / "libmetersim.so.1").split()
    assert set((PINNED / "symbols.txt").read_text().split()) - set(exported) == set()
