"""Real masters against the five meters, over every link that each can use."""
import pytest

from support.masters import Libmodbus, Mbpoll, Pymodbus, Refused

METERS = ["ohr-d23@1", "ohr-c800@2", "ddsu666@3", "dw8@4", "at96l-e3@5"]
PAIRS = [(kind, link) for kind in (Mbpoll, Libmodbus, Pymodbus)
         for link in ("pty", "serial", "tcp")] + [(Pymodbus, "rtu-tcp")]
VOLTAGE_A = 0x0100
PT_RATIO = 0x0903  # Followed by the CT ratio; both take 0 to 1200.


@pytest.fixture(params=PAIRS, ids=lambda pair: f"{pair[0].__name__.lower()}-{pair[1]}")
def master(request, serve_on):
    kind, link = request.param
    opened = kind(link, serve_on(link, *METERS)[1])
    yield opened
    opened.close()


def refusal(action, *args):
    with pytest.raises(Refused) as raised:
        action(*args)
    return raised.value.args[0]


def test_each_meter_reads_in_its_own_encoding(master):
    assert master.read(1, VOLTAGE_A, 2) == [0, 23000]
    assert master.read(2, 0x0106, 2) == [0, 2300]
    assert master.read(3, 0x2000, 2) == [0x4366, 0x0000]  # 230.0
    assert master.read(4, 0x0009, 2) == [0x0000, 0xFA43]  # 500.0, lowest byte first
    assert master.read(5, 0x0000, 2) == [0, 2300]


def test_writes_are_read_back(master):
    # Line ends, XON and XOFF: a terminal that is not raw would spoil them.
    master.write(1, PT_RATIO, [0x0D, 0x0A])
    assert master.read(1, PT_RATIO, 2) == [0x0D, 0x0A]
    master.write(1, PT_RATIO, [0x11])
    master.write(1, PT_RATIO + 1, [0x13])
    assert master.read(1, PT_RATIO, 2) == [0x11, 0x13]


def test_refusals_arrive_as_exceptions_and_change_nothing(master):
    assert refusal(master.read, 1, VOLTAGE_A + 1, 2) == 2
    assert refusal(master.write, 1, PT_RATIO, [10, 1201]) == 3
    assert master.read(1, PT_RATIO, 2) == [1, 1]
