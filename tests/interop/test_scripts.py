"""scripts/run on a one-file stand-in project, and the structure rules that scripts/lint applies."""
import os
import re
import shutil
import subprocess
import sys

import pytest

from support.program import ROOT

PROJECT = """cmake_minimum_required(VERSION 3.21)
project(stand_in CXX)
add_executable(metersim main.cpp)
"""
SHOW_FOLDER_AND_ARGUMENTS = r"""#include <stdio.h>
#include <unistd.h>
int main(int argc, char** argv) {
  printf("%s", getcwd(nullptr, 0));
  for (int i = 1; i < argc; ++i) printf("|%s", argv[i]);
  return 7;
}
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "a checkout"
    shutil.copytree(ROOT / "scripts", root / "scripts")
    (root / "CMakeLists.txt").write_text(PROJECT)
    (root / "main.cpp").write_text(SHOW_FOLDER_AND_ARGUMENTS)
    return root


def launch(root, *args, **options):
    return subprocess.Popen([root / "scripts/run", *args], cwd=root.parent, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)


def outcome(process):
    return *process.communicate(timeout=120), process.returncode


def test_run_builds_once_and_then_only_runs(checkout, tmp_path):
    together = [launch(checkout, "check", "./my suite.json") for _ in range(3)]
    outputs, reports, statuses = zip(*map(outcome, together))
    assert set(outputs) == {f"{tmp_path}|check|./my suite.json"}
    assert set(statuses) == {7}
    assert "".join(reports).count("configuring") == 1

    five_meters = f"{tmp_path}|serve|ohr-d23@1|ohr-c800@2|ddsu666@3|dw8@4|at96l-e3@5"
    assert outcome(launch(checkout)) == (five_meters, "", 7)

    moved = checkout.rename(tmp_path / "moved")
    assert outcome(launch(moved))[0] == five_meters

    (moved / "main.cpp").write_text("#error broken on purpose\n")
    output, report, status = outcome(launch(moved))
    assert (output, status) == ("", 2)
    assert "broken on purpose" in report


@pytest.fixture
def bare_path(tmp_path):
    """A folder for PATH, with a compiler but no build tools and no package manager."""
    folder = tmp_path / "bin"
    folder.mkdir()
    for tool in "bash", "dirname", "readlink", "mkdir", "flock", "env", "tail", "c++":
        (folder / tool).symlink_to(shutil.which(tool))
    return folder


def test_run_names_the_missing_packages_where_there_is_no_apt(checkout, bare_path):
    output, report, status = outcome(launch(checkout, env={**os.environ, "PATH": bare_path}))
    assert (output, status) == ("", 2)
    assert "Debian packages: cmake ninja-build pkgconf\n" in report


def test_run_asks_apt_for_the_missing_packages_only(checkout, bare_path):
    for name, script in ("apt-get", 'echo "refused: $*"; exit 100'), ("sudo", 'exec "$@"'):
        (bare_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (bare_path / name).chmod(0o755)
    output, report, status = outcome(launch(checkout, env={**os.environ, "PATH": bare_path}))
    assert (output, status) == ("", 2)
    assert re.search("^refused: .* install .*recommends cmake ninja-build pkgconf$", report, re.M)
    assert ("using sudo" in report) == (os.geteuid() != 0)


@pytest.mark.parametrize("path, text, problem", [
    ("sim/bus/a.cpp", '#include "sim/wire/crc.hpp"\n#include <boost/asio.hpp>', None),
    ("sim/base/a.cpp", '#include "sim/wire/crc.hpp"', "sim/base may not include sim/wire"),
    ("sim/link/a.cpp", "#include <harness/a.hpp>", "sim/link may not include harness"),
    ("sim/wire/a.cpp", '#include "../bus/bus.hpp"', "path from the root"),
    ("sim/new/a.cpp", "", "in no layer"),
    ("cli/a.hpp", "#include <CLI/CLI.hpp>", "keep it out of headers"),
    ("cli/a.cpp", "#include <fmt/core.h>", "include sim/base/format.hpp"),
    ("sim/meter/a.cpp", "// dw8\n/* ohr-d23 */", None),
    ("sim/meter/a.cpp", 'f("tcp://", "dw8");', "dw8 is a meter's name"),
    ("harness/a.cpp", "bool is_ohr_d23;", "ohr_d23 is a meter's name"),
    ("cli/a.cpp", 'command.footer("Such as dw8@2");', None),
    ("cli/a.cpp", 'command.footer("");\nload("dw8");', "cli/a.cpp:2: dw8"),
])
def test_structure_rules(tmp_path, path, text, problem):
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text(text)
    result = subprocess.run([sys.executable, ROOT / "scripts/structure.py", path], cwd=tmp_path,
                            capture_output=True, text=True)
    assert (result.returncode, result.stderr) == (1 if problem else 0, "")
    assert problem in result.stdout if problem else result.stdout == ""
