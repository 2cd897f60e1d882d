"""Fixtures that start the program and its links, and stop them when a test ends."""
import contextlib
import functools
import signal
import subprocess

import pytest

pytest.register_assert_rewrite("support")

from support import program, raw  # noqa: E402


def pytest_configure():
    # Under nohup, or as a background job, the tests' programs would inherit these as ignored.
    for ignored in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
        if signal.getsignal(ignored) == signal.SIG_IGN:
            signal.signal(ignored, lambda *_: None)


@pytest.fixture
def metersim(tmp_path):
    """metersim("check", "dw8") runs to its end, in tmp_path."""
    return functools.partial(program.run, cwd=tmp_path)


@pytest.fixture
def start(tmp_path):
    """start("serve", "dw8") gives a Server that is ready, running in tmp_path."""
    servers = []

    def start_one(*args, **options):
        options.setdefault("cwd", tmp_path)
        servers.append(program.Server(args, tmp_path / f"server{len(servers)}", **options))
        servers[-1].wait_until_ready()
        return servers[-1]

    def stop(server):
        # A crash or a sanitizer's report fails the test, even after its last assertion.
        assert server.stop() in (0, -signal.SIGKILL), server.stderr

    with contextlib.ExitStack() as stack:
        yield start_one
        for server in servers:
            stack.callback(stop, server)


@pytest.fixture
def serve(start):
    """serve("dw8", "--tcp", 0).ready["tcp"] is the address of a running `metersim serve`."""
    return functools.partial(start, "serve")


@pytest.fixture
def connect():
    """connect(address) gives a raw Wire to a terminal's path or to HOST:PORT."""
    with contextlib.ExitStack() as stack:
        yield lambda address: stack.enter_context(raw.Wire(address))


@pytest.fixture
def socat_pair(tmp_path):
    """The paths of two terminals joined like a null-modem cable."""
    ends = tmp_path / "ttyA", tmp_path / "ttyB"
    command = ["socat", *(f"pty,raw,echo=0,link={end.name}" for end in ends)]
    with subprocess.Popen(command, cwd=tmp_path) as socat:
        try:
            program.wait_for(lambda: all(end.exists() for end in ends), "socat's terminals")
            yield tuple(map(str, ends))
        finally:
            socat.terminate()


@pytest.fixture
def serve_on(serve, request):
    """serve_on("rtu-tcp", "dw8") gives the Server and the address that a master opens.

    The link is pty, serial (through a socat pair), tcp or rtu-tcp.
    """
    def serve_on_link(link, *args):
        if link == "serial":
            device, far_end = request.getfixturevalue("socat_pair")
            return serve(*args, "--serial", device), far_end
        place = request.getfixturevalue("tmp_path") / "meter" if link == "pty" else 0
        server = serve(*args, f"--{link}", place)
        return server, server.ready[link.replace("-", "_")]

    return serve_on_link
