"""What a newcomer sees first: the help, and the answers to habits from other tools."""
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
