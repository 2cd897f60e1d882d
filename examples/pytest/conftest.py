"""A fixture that gives each test a fresh meter. Copy it into your project."""
import contextlib
import json
import os
import subprocess
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

METERSIM = os.environ.get("METERSIM", "metersim")


@pytest.fixture
def serve(tmp_path: Path) -> Iterator[Callable[..., dict[str, str]]]:
    """serve("ohr-d23", FLAG...) starts an emulator, and gives its "pty" and "tcp" addresses."""
    def start(*args: str) -> dict[str, str]:
        ready = tmp_path / "ready.json"
        ready.unlink(missing_ok=True)
        command = [METERSIM, "serve", *args, "--clock", "frozen", "--ready-file", str(ready)]
        server = stack.enter_context(subprocess.Popen(command))
        stack.callback(server.terminate)
        while not ready.exists():
            assert server.poll() is None, "metersim did not start"
            time.sleep(0.01)
        return dict(json.loads(ready.read_text()))

    with contextlib.ExitStack() as stack:
        yield start
