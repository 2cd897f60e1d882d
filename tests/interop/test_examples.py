"""The projects under examples/ work as docs/run.md says."""
import os
import subprocess
import sys

from support.program import METERSIM, ROOT


def output_of(*command):
    environment = {**os.environ, "METERSIM": METERSIM, "PYTHONDONTWRITEBYTECODE": "1"}
    result = subprocess.run(command, capture_output=True, text=True, timeout=120, env=environment)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def test_pytest_example():
    assert "2 passed" in output_of(sys.executable, "-m", "pytest", "-p", "no:cacheprovider",
                                   ROOT / "examples/pytest")


def test_node_example():
    assert "# pass 3" in output_of("node", "--test", "--test-reporter=tap",
                                   ROOT / "examples/node/read_meter.test.mjs")


def test_ctest_example(tmp_path):
    output_of("cmake", "-S", ROOT / "examples/ctest", "-B", tmp_path, f"-DMETERSIM={METERSIM}")
    output_of("cmake", "--build", tmp_path)
    assert "0 tests failed out of 3" in output_of("ctest", "--test-dir", tmp_path,
                                                  "--output-on-failure")
