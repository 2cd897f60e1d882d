"""What a newcomer sees first: the help, and the answers to habits from other tools."""
import re

import pytest


@pytest.mark.parametrize("line, hint", [
    ("serve sdm630 --slave 2", "sdm630@2"),
    ("serve sdm630@1 --unit=7", "sdm630@7"),
    ("serve sdm630 2", "sdm630@2"),
    ("check --slave-id 2", "--unit 2"),
    ("serve dw8 --port 1502", "--tcp 1502"),
    ("serve dw8 --port /dev/ttyUSB1", "--serial /dev/ttyUSB1"),
    ("serve dw8 /dev/ttyUSB1", "--serial /dev/ttyUSB1"),
    ("check --port /dev/ttyUSB1", "--target /dev/ttyUSB1"),
    ("ctl get --port 8502", "--control 8502"),
    ("serve dw8 --baud 19200", "--line 19200-8N1"),
    ("run dw8 --baudrate=4800 -- true", "--line 4800-8N1"),
    ("run dw8 --strict mbpoll -1 --port 5", "metersim run dw8 --strict -- mbpoll -1 --port 5"),
    ("gauntlet dw8 sh poll.sh", "metersim gauntlet dw8 -- sh poll.sh"),
    ("serve dw8 --serial COM3", "COM3 is a Windows name"),
    ("serve dw8 com12", "/dev/ttyUSB0"),
    ("check dw8 --target COM3", "COM3 is a Windows name"),
    ("serve dw8:2", "dw8@2"),
    ("serve dw8 --set voltage 230", "--set voltage=VALUE"),
    ("serve dw8 --pty --quiet", "--pty needs a value"),
    ("serve dw8 --for 3", "it belongs to run"),
    ("serve dw8 -- sh", "use `metersim run`"),
    ("serve dw8 --fault timeout", "write silence (no reply) or delay:ms=1500"),
    ("gauntlet dw8 --fault crc -- true", "bad_crc"),
])
def test_a_habit_from_another_tool_gets_the_right_hint(metersim, line, hint):
    result = metersim(*line.split())
    assert result.returncode == 2
    assert hint in result.stderr


def test_the_masters_own_flags_get_no_hint(metersim):
    assert metersim("run", "dw8", "--", "true", "--slave", "2", "COM3").returncode == 0


def helps(metersim, *command):
    text = metersim(*command, "--help").stdout
    yield command, text
    listed = re.search(r"^Subcommands:\n(.*?)\n\n", text, re.S | re.M)
    for name in re.findall(r"^  (\S+)", listed[1], re.M) if listed else []:
        yield from helps(metersim, *command, name)


def test_each_help_has_short_groups_and_examples_that_use_its_own_flags(metersim):
    found = dict(helps(metersim))
    assert ("ctl", "reload") in found
    for command, text in found.items():
        examples = re.findall(r"^  metersim (.*?)(?: -- .*)?$", text.split("Example", 1)[1], re.M)
        assert examples, command
        for example in examples:
            assert example.startswith(" ".join(command[:1]))
            if "Subcommands:" not in text:
                assert all(f"{flag} " in text.split("Example")[0]
                           for flag in re.findall(r"--[a-z-]+", example)), example
        for group in text.split("\n\n"):
            assert len(re.findall(r"^  -", group, re.M)) <= 10, command


def test_the_gauntlet_lists_no_flag_that_it_refuses(metersim):
    text = metersim("gauntlet", "--help").stdout
    for flag, value in [("--state", "s.json"), ("--clock", "real"), ("--at", "1s reboot")]:
        assert flag + " " not in text
        assert metersim("gauntlet", "dw8", flag, value, "--", "true").returncode == 2
