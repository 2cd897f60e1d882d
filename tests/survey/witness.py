"""A second means to a verdict, which shares nothing with the gauntlet's judge.

The master runs against `metersim serve` with two fixed voltages, and its output is read by a
pattern that was written for it. Once a fault is over, both voltages get new values,
and each reply that holds one must be shown.
"""
import contextlib
import json
import os
import re
import signal
import subprocess
import tempfile
import threading
import time
import tty
from pathlib import Path

METERSIM = os.environ["METERSIM"]
LONGEST_FAULT_S = 2
TIME_TO_RECOVER_S = 5
COLOUR = re.compile("\x1b\\[[0-9;]*m")


def wait_until(condition, seconds):
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def assignments(master, volts):
    return [f"{name}={value}" for name, value in zip(master.voltages, volts)]


@contextlib.contextmanager
def serving(master, fault, volts):
    with tempfile.TemporaryDirectory() as folder:
        ready = Path(folder, "ready.json")
        flags = [word for text in assignments(master, volts) for word in ("--set", text)]
        with subprocess.Popen([METERSIM, "serve", master.meters, "--quiet", "--seed", "1", *flags,
                               "--pty", f"{folder}/pty", "--tcp", "0", "--control", "0",
                               "--ready-file", ready, *(["--fault", fault] if fault else [])],
                              stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as server:
            try:
                assert wait_until(ready.exists, 20), "metersim did not start"
                yield json.loads(ready.read_text())
            finally:
                server.terminate()


@contextlib.contextmanager
def running(master, links):
    """Gives the process, and a function that returns its values so far."""
    def read_all():
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                output.extend(chunk)

    host, port = links["tcp"].rsplit(":", 1)
    words = [str(word).format(**links, host=host, port=port) for word in master.words]
    (ours, theirs), output = os.openpty(), bytearray()
    tty.setraw(theirs)
    reader = threading.Thread(target=read_all)
    with subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=theirs, stderr=subprocess.DEVNULL,
                          start_new_session=True) as process:
        os.close(theirs)
        reader.start()
        try:
            yield process, lambda: master.values_in(COLOUR.sub("", output.decode(errors="replace")))
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGTERM)
            reader.join()
            os.close(ours)


def control(links, *words):
    return subprocess.run([METERSIM, "ctl", "--control", links["control"], "--json", *words],
                          check=True, capture_output=True, text=True).stdout


def first_volts(row):
    """The first voltage ends with the byte that a drop_bytes row loses."""
    if row == "readings:large":
        return 1111.11, 1222.22
    lost = re.search(r"bytes=(..)", row)
    return (0x2B00 | int(lost[1], 16)) / 100 if lost else 111.11, 122.22


def verdict_of(master, row):
    fault = None if row.startswith("readings:") else row
    before, after = first_volts(row), (233.33, 244.44)
    with serving(master, fault, before) as links, running(master, links) as (process, values):
        def shows(volts):
            return set(zip("ab", volts)) <= {(name, round(value, 2)) for name, value in values()}

        def is_behind():
            """Whether a reply with the new value has been sent and not shown, each time we look."""
            for _ in range(5):
                sent = control(links, "journal", "--limit", "1000").count(f"={after[0]} V")
                time.sleep(0.03)
                if sent <= sum(round(value, 2) == after[0] for _, value in values()):
                    return False
            return True

        def has_fired():
            return not fault or json.loads(control(links, "fault", "list"))[0]["fired"] > 0

        if not wait_until(has_fired, 20):
            return "not applicable"
        if master.is_daemon:
            time.sleep(LONGEST_FAULT_S)
            control(links, "set", *assignments(master, after))
        wait_until(lambda: process.poll() is not None or shows(after), TIME_TO_RECOVER_S)
        time.sleep(0.2)
        status, is_whole = process.poll(), shows(after if master.is_daemon else before)
        is_whole = is_whole and not (status is None and is_behind())
        true = {*zip("ab", before), *zip("ab", after)}
        is_wrong = any((name, round(value, 2)) not in true for name, value in values())
    if status is not None and (status < 0 or status > 128):
        return "crashed"
    if not fault:
        return "read correctly" if is_whole and not is_wrong else "MISREAD"
    if is_wrong and (master.is_daemon or status == 0):
        return "WRONG DATA"
    if status is None:
        return "recovered" if is_whole else "STUCK" if master.is_daemon else "hung"
    return "recovered" if status == 0 and is_whole else "failed safely"
