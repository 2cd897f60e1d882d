"""The fixtures for pytest and for `node --test`, each under its own runner."""
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support.program import METERSIM, ROOT, wait_for

CASES = Path(__file__).with_name("fixtures")
PYTEST = sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "-p", "metersim_pytest"
NODE = "node", "--test", "--test-reporter=tap"
PYTEST_TEST = """
import os
def test_it(serve):
    meter = serve("ohr-d23", {flags})
    with open("pty", "w") as note:
        note.write(meter["pty"])
    {end}
"""
NODE_TEST = """
import {{ writeFileSync }} from "node:fs";
import {{ test }} from "node:test";
import {{ serve }} from "{fixture}";
test("it", async (t) => {{
  {begin}
  const meter = await serve(t, "ohr-d23", {flags});
  writeFileSync("pty", meter.pty);
  {end}
}});
"""


@pytest.fixture
def runner(tmp_path):
    """Runs a test runner with a token set, and with a proxy that refuses every connection."""
    with socket.socket() as proxy:
        proxy.bind(("127.0.0.1", 0))
        environment = {**os.environ, "METERSIM": METERSIM, "METERSIM_TOKEN": "secret",
                       "http_proxy": f"http://127.0.0.1:{proxy.getsockname()[1]}", "no_proxy": "",
                       "NODE_USE_ENV_PROXY": "1", "PYTHON": sys.executable,
                       "PYTHONPATH": str(ROOT / "fixtures"), "PYTHONDONTWRITEBYTECODE": "1"}
        yield lambda *command, **more: subprocess.run(
            command, cwd=tmp_path, env={**environment, **more}, timeout=120, encoding="utf-8",
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


@pytest.fixture
def one_test(runner, tmp_path):
    """Runs a test that serves a meter and then does `end`."""
    def run(language, flags="", begin="", end="", **environment):
        command, name, text = {"python": (PYTEST, "test_it.py", PYTEST_TEST),
                               "node": (NODE, "it.test.mjs", NODE_TEST)}[language]
        fixture = (ROOT / "fixtures/metersim.mjs").as_uri()
        (tmp_path / name).write_text(
            text.format(flags=flags, begin=begin, end=end, fixture=fixture))
        return runner(*command, name, **environment)

    return run


def test_the_pytest_fixture_under_xdist(runner):
    result = runner(*PYTEST, "--numprocesses=2", "--confcutdir", CASES, CASES / "pytest_cases.py")
    assert result.returncode == 0 and " 10 passed" in result.stdout, result.stdout


def test_the_node_fixture(runner):
    result = runner(*NODE, CASES / "node_cases.mjs")
    assert result.returncode == 0 and "# pass 4" in result.stdout, result.stdout


@pytest.mark.parametrize("language, parts", [
    ("python", {"end": "assert False"}),
    ("python", {"end": "os.kill(os.getpid(), 9)"}),
    ("node", {"end": "throw new Error();"}),
    ("node", {"end": "process.kill(process.pid, 9);"}),
    ("node", {"begin": "t.after(() => { throw new Error(); });"}),
])
def test_nothing_outlives_a_failed_test(one_test, tmp_path, language, parts):
    assert one_test(language, **parts).returncode != 0
    pty = (tmp_path / "pty").read_text()
    wait_for(lambda: not os.path.lexists(pty), "metersim to end")


@pytest.mark.parametrize("language", ["python", "node"])
def test_a_failed_verdict_or_a_missing_program_fails_the_test(one_test, language):
    judged = one_test(language, flags='"--expect-traffic"')
    assert judged.returncode == 1 and "FAIL expect-traffic" in judged.stdout
    missing = one_test(language, METERSIM="./absent")
    assert missing.returncode == 1 and "put it on PATH, or name it in METERSIM" in missing.stdout
