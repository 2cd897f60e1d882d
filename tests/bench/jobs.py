"""How much sooner the gauntlet ends with --jobs."""
import os
import subprocess
import sys
import time
from pathlib import Path

import servers
from table import Row, alternate, median_ratio

POLLER = Path(__file__).resolve().parents[1] / "data/masters/poller.py"


def gauntlet(run):
    def seconds_with(jobs):
        started = time.monotonic()
        subprocess.run([servers.METERSIM, "gauntlet", "ohr-d23", "--quiet", "--jobs", str(jobs),
                        "--", sys.executable, POLLER, "{tcp}", "--timeout", "1"],
                       check=True, stdout=subprocess.DEVNULL,
                       preexec_fn=lambda: os.sched_setaffinity(0, servers.CORES))
        return time.monotonic() - started

    times = alternate([1, 8], run.gauntlet_rounds, seconds_with)
    ratio = median_ratio(times[1], times[8])
    yield Row("`gauntlet --jobs 8`, a master that waits 1 s for replies",
              f"{ratio:.1f} × as fast as `--jobs 1` ({min(times[8]):.1f} s, {min(times[1]):.1f} s)",
              "5 ×", ratio >= 5)
