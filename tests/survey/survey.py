"""Runs the gauntlet on public masters, and has a witness confirm each verdict.

The exit status is 1 when the two differ in any row.
"""
import argparse
import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import witness
from masters import MASTERS

SHORT = {"recovered": "ok", "read correctly": "ok", "failed safely": "safe",
         "WRONG DATA": "**WRONG**", "STUCK": "**STUCK**", "MISREAD": "**MISREAD**",
         "hung": "**hung**", "crashed": "**crashed**"}


def gauntlet(master):
    daemon = ["--daemon", "--recover-within", witness.TIME_TO_RECOVER_S] if master.is_daemon else []
    words = [witness.METERSIM, "gauntlet", master.meters, "--json", "--quiet", "--jobs", 4, *daemon]
    result = subprocess.run([*map(str, words), "--", *master.words], stdout=subprocess.PIPE)
    rows = json.loads(result.stdout)["rows"]
    return {row["fault"]: row["verdict"] for row in rows if row["verdict"] != "not applicable"}


def title_of(row):
    """The row without its aim, which differs from master to master."""
    is_second_read = "voltage_b" in row or "unit=2" in row
    title = re.sub(r"[:,](unit|register|nth|bytes)=\w+|[:,]other_data", "", row)
    return f"`{title}`{', second read' if is_second_read else ''}"


def main():
    parser = argparse.ArgumentParser(prog="tests/survey/run", description=__doc__)
    parser.add_argument("masters", nargs="*", metavar="MASTER", help=", ".join(MASTERS))
    names = parser.parse_args().masters or list(MASTERS)
    if unknown := set(names) - set(MASTERS):
        parser.error(f"there is no master {unknown.pop()}")
    table, agreed, differed = {}, 0, 0
    for name in names:
        master = MASTERS[name]
        verdicts = gauntlet(master)
        with ThreadPoolExecutor(6) as pool:
            seconds = list(pool.map(lambda row: witness.verdict_of(master, row), verdicts))
        for (row, verdict), second in zip(verdicts.items(), seconds):
            if second != verdict:  # Like the gauntlet, the witness looks again, alone.
                second = witness.verdict_of(master, row)
            if second != verdict:
                print(f"{name} {row}: gauntlet {verdict}, witness {second}", file=sys.stderr)
            agreed, differed = agreed + (second == verdict), differed + (second != verdict)
            cell = SHORT[verdict] + ("" if second == verdict else " ?")
            table.setdefault(title_of(row), {})[name] = cell
        print(f"{name}: {len(verdicts)} rows", file=sys.stderr, flush=True)
    print("| row |", " | ".join(names), "|\n|" + "---|" * (len(names) + 1))
    for title, cells in table.items():
        print(f"| {title} |", " | ".join(cells.get(name, "-") for name in names), "|")
    print(f"\nThe witness agrees in {agreed} rows, and differs in {differed}.")
    return 1 if differed else 0


if __name__ == "__main__":
    sys.exit(main())
