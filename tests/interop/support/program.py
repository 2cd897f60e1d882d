"""Runs the built program: $METERSIM, or build/metersim."""
import json
import os
import signal
import subprocess
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
METERSIM = os.path.abspath(os.environ.get("METERSIM") or ROOT / "build" / "metersim")
PATIENCE_S = 20  # Only a failing test waits this long.


def wait_for(condition, what):
    """Returns the first true result of condition()."""
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.005)
    return result


def run(*args, timeout=60, **options):
    """Runs metersim to its end, and returns the CompletedProcess with its output as text."""
    return subprocess.run([METERSIM, *map(str, args)], capture_output=True, encoding="utf-8",
                          timeout=timeout, **options)


class Server:
    """A metersim command that stays up, such as `serve`. Its own files are kept in `folder`."""

    def __init__(self, args, folder, **options):
        folder.mkdir()
        self.ready_file = folder / "ready.json"
        self.ready = {}
        self._stdout = folder / "stdout"
        self._stderr = folder / "stderr"
        command = [METERSIM, args[0], "--ready-file", self.ready_file, *args[1:]]
        # What a killed server leaves behind then goes with the test's folder.
        options.setdefault("env", {**os.environ, "TMPDIR": str(folder)})
        with self._stdout.open("wb") as stdout, self._stderr.open("wb") as stderr:
            self.process = subprocess.Popen([str(word) for word in command], stdout=stdout,
                                            stderr=stderr, stdin=subprocess.DEVNULL, **options)

    def wait_until_ready(self):
        wait_for(lambda: self.ready_file.exists() or self.process.poll() is not None,
                 "the ready file")
        assert self.process.poll() is None, f"metersim ended at once:\n{self.stderr}"
        self.ready = json.loads(self.ready_file.read_text())

    @property
    def stdout(self):
        return self._stdout.read_text(encoding="utf-8", errors="replace")

    @property
    def stderr(self):
        return self._stderr.read_text(encoding="utf-8", errors="replace")

    def wait_for_line(self, text):
        """Returns the first whole line of standard output that holds `text`."""
        def find():
            return next((line for line in self.stdout.split("\n")[:-1] if text in line), None)
        try:
            return wait_for(find, repr(text))
        except AssertionError as error:
            raise AssertionError(f"{error} in:\n{self.stdout}") from None

    def stop(self, how=signal.SIGTERM):
        """Returns the exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(PATIENCE_S)
        finally:
            self.process.kill()


def read_journal(path):
    return [json.loads(line) for line in Path(path).read_text(encoding="utf-8").splitlines()]
