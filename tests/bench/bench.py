"""Measures metersim beside other servers, and prints the table of docs/performance.md.

The exit status is 1 when a target is missed.
"""
import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pymodbus

import jobs
import servers
import serving
import sizes
import table

CASES = {"tcp-1": serving.tcp_1, "tcp-64": serving.tcp_64, "pipelined": serving.pipelined,
         "pty": serving.pty, "start": serving.start, "decode": sizes.decode, "crowd": sizes.crowd,
         "scaling": sizes.scaling, "gauntlet": jobs.gauntlet}


@dataclass(frozen=True)
class Run:
    folder: Path
    rounds: int = 25
    round_seconds: float = 0.25
    frames: int = 1_000_000
    idle_seconds: int = 5
    gauntlet_rounds: int = 3


QUICK = {"rounds": 7, "round_seconds": 0.1, "frames": 50_000, "idle_seconds": 1,
         "gauntlet_rounds": 1}


def version(*command):
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    return re.search(r"\d+(\.\d+)+", output)[0]


def machine():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores, "
            f"Linux {platform.release().split('-')[0]}; "
            f"metersim {version(servers.METERSIM, '--version')}, "
            f"libmodbus {version('pkg-config', '--modversion', 'libmodbus')}, "
            f"pymodbus {pymodbus.__version__} on Python {platform.python_version()}, "
            f"tshark {version('tshark', '--version')}.")


def main():
    cores = sorted(servers.CORES)
    parser = argparse.ArgumentParser(prog="tests/bench/run", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--quick", action="store_true", help="short rounds and small captures")
    parser.add_argument("--core", type=int, choices=cores, default=cores[-1],
                        help="the core that everything runs on; by default the last")
    flags = parser.parse_args()
    if unknown := [case for case in flags.cases if case not in CASES]:
        parser.error(f"there is no case {unknown[0]}; choose from {', '.join(CASES)}")
    os.sched_setaffinity(0, {flags.core})
    print(machine(), table.HEADER, sep="\n\n", flush=True)
    passed = True
    with tempfile.TemporaryDirectory() as folder:
        run = Run(Path(folder), **(QUICK if flags.quick else {}))
        for case in dict.fromkeys(flags.cases or CASES):
            for row in CASES[case](run):
                print(row, flush=True)
                passed = passed and row.passed
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
