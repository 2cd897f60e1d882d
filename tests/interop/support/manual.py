"""Runs the ```console blocks of a page of the manual, as a reader would type them.

In a block, a line that starts with "$ " is a command, and the lines below it are its output.

- A line "..." replaces any number of lines of output.
- `echo $?` shows an exit status. A command that shows no output must succeed.
- `metersim serve` and `metersim record` stay up in a second terminal, until the next of them.
- A block with no command shows what that second terminal prints next.
"""
import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

from support.program import METERSIM, PATIENCE_S, ROOT, wait_for

SERVER = re.compile(r"metersim (serve|record) ")
FIXED_PORTS = ("5020", "8502")
COMMAND_TIMEOUT_S = 120
VARYING = [(re.compile(pattern), mask) for pattern, mask in [
    (r"^ *\d+\.\d{3} (?=[a-z])", "SECONDS "),
    (r"^\d\d:\d\d:\d\d\.\d{3} ", "TIME "),
    (r"^metersim \d+\.\d+\.\d+$", "VERSION")]]


def blocks_of(page, language):
    """The code blocks of one language, in order."""
    return re.findall(rf"^```{language}\n(.*?)^```$", page, re.M | re.S)


def steps_of(page):
    """Gives (command, shown lines). The command is None for more output of a server."""
    for block in blocks_of(page, "console"):
        server_output, *commands = re.split(r"^\$ ", block, flags=re.M)
        if server_output:
            yield None, server_output.splitlines()
        for text in commands:
            command, output = re.split(r"(?<!\\)\n", text, maxsplit=1)
            yield command, output.splitlines()


def masked(line):
    line = line.expandtabs().rstrip()
    for pattern, mask in VARYING:
        line = pattern.sub(mask, line)
    return line


def matches(shown, output):
    """Whether the lines shown are all of the output, apart from what varies or is left out."""
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(masked(line)) + r"\n"
                      for line in shown)
    lines = output.rstrip().splitlines()  # A page does not show blank lines at the end.
    return bool(re.fullmatch(pattern, "".join(masked(line) + "\n" for line in lines)))


def mismatch(command, shown, output):
    return "\n".join([f"$ {command}", "The page shows:", *shown, "The output is:", output])


class Reader(contextlib.ExitStack):
    """A person with two terminals, a copy of examples/, and metersim on PATH.

    The page's /tmp and fixed ports are replaced by private ones, and `devices` by their values.
    """

    def __init__(self, folder, devices):
        super().__init__()
        self.folder = folder
        self.cwd = folder / "metersim"
        self.status = 0
        self._server = None
        self._server_lines_seen = 0
        self._paths = {"/tmp/": f"{folder}/tmp/", **devices}
        self._ports = {port: self._reserve_port() for port in FIXED_PORTS}
        shutil.copytree(ROOT / "examples", self.cwd / "examples")
        (folder / "tmp").mkdir()
        self.programs = self._make_programs()
        self.environment = {"PATH": f"{self.programs}:{os.environ['PATH']}",
                            "TMPDIR": str(folder / "tmp"), "LC_ALL": "C.UTF-8"}
        self.callback(self._stop_server)

    def _reserve_port(self):
        """The kernel gives a bound port to no one else, yet lets a server reuse the address."""
        holder = self.enter_context(socket.socket())
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind(("127.0.0.1", 0))
        return str(holder.getsockname()[1])

    def _make_programs(self):
        programs = self.folder / "bin"
        programs.mkdir()
        (programs / "metersim").symlink_to(METERSIM)
        (programs / "python3").symlink_to(sys.executable)
        # Its lines come in the same order as on a terminal, and a busy machine is no timeout.
        mbpoll = programs / "mbpoll"
        mbpoll.write_text(f'#!/bin/sh\nexec stdbuf -oL {shutil.which("mbpoll")} -o 10 "$@"\n')
        mbpoll.chmod(0o755)
        return programs

    def _with_private_ports(self, text):
        return re.sub(r"\w+", lambda word: self._ports.get(word[0], word[0]), text)

    def _with_private_paths(self, command):
        def replace(path):
            assert path[0] in self._paths, f"the test has no replacement for {path[0]}"
            return self._paths[path[0]]
        return re.sub(r"/tmp/|/dev/tty\w+", replace, command)

    def _read(self, name):
        """Output, with the paths that the page uses. A hint may name one that was never given."""
        text = (self.folder / name).read_text(encoding="utf-8")
        for shown, private in self._paths.items():
            text = text.replace(private, shown)
        return text

    def _start(self, script, output):
        with output.open("wb") as file:
            return subprocess.Popen(["bash", "-c", script], cwd=self.cwd, env=self.environment,
                                    stdin=subprocess.DEVNULL, stdout=file, stderr=file,
                                    start_new_session=True)

    @staticmethod
    def _end(process):
        """Presses Ctrl-C if the command still runs, and returns its exit status."""
        for how in (signal.SIGINT, signal.SIGKILL):
            if process.poll() is None:
                os.killpg(process.pid, how)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    process.wait(PATIENCE_S)
        return process.returncode

    def _stop_server(self):
        server, self._server = self._server, None
        if server:
            assert self._end(server) == 0, self._read("server")

    def _expect_from_server(self, shown):
        def new_output():
            return "".join(re.findall(r".*\n", self._read("server"))[self._server_lines_seen:])

        def has_printed():
            output = new_output()
            return matches(shown, output) and output

        try:
            self._server_lines_seen += wait_for(has_printed, "the server").count("\n")
        except AssertionError:
            raise AssertionError(mismatch(self._server.args[-1], shown, new_output())) from None

    def run(self, script):
        """Returns the output. The folder and the exit status last until the next command."""
        output, cwd = self.folder / "output", self.folder / "cwd"
        process = self._start(f"trap 'pwd >{cwd}' EXIT; (exit {self.status})\n{script}", output)
        try:
            self.status = process.wait(COMMAND_TIMEOUT_S)
        finally:
            self._end(process)
        self.cwd = Path(cwd.read_text().rstrip("\n"))
        return self._read("output")

    def follow(self, page):
        for command, shown in steps_of(page):
            command = command and self._with_private_paths(self._with_private_ports(command))
            shown = [self._with_private_ports(line) for line in shown]
            if command is None:
                self._expect_from_server(shown)
            elif SERVER.match(command):
                self._stop_server()
                self._server = self._start(f"exec {command}", self.folder / "server")
                self._server_lines_seen = 0
                self._expect_from_server(shown)
            else:
                output = self.run(command)
                assert matches(shown, output), mismatch(command, shown, output)
                assert shown or self.status == 0, f"$ {command}\nexit status {self.status}"
