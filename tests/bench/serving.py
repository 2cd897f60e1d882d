"""The cases that set metersim beside the other servers."""
import contextlib
import subprocess
from statistics import median

import servers
from servers import READ, answer, mbap, rtu
from table import Row, alternate, median_ratio


def throughput(run, case, targets, connections=1, depth=1, serial=False):
    """`targets` gives the least ratio to each rival that has one."""
    names = ["metersim", "libmodbus", "floor"] + ([] if serial else ["pymodbus"])
    addresses = {}
    frame = rtu if serial else mbap

    def measure(name):
        command = [servers.TOOLS / "load", addresses[name], connections, depth, run.round_seconds,
                   frame(READ).hex(), frame(answer()).hex()]
        return float(subprocess.check_output(list(map(str, command))))

    with contextlib.ExitStack() as stack:
        for name in names:
            address = addresses[name] = run.folder / name if serial else servers.free_port()
            server = stack.enter_context(servers.start(name, address))
            server.wait_for(address.stat) if serial else server.first_reply(address)
        alternate(names, 1, measure)  # To warm up.
        rates = alternate(names, run.rounds, measure)
    ratios = {name: median_ratio(rates["metersim"], rates[name]) for name in names[1:]}
    beside = ", ".join(f"{ratio:.{2 if ratio < 10 else 1}f} × {name}"
                       for name, ratio in ratios.items())
    floor = median_ratio(rates["floor"], rates["libmodbus"])
    yield Row(case, f"{median(rates['metersim']) / 1000:,.0f}k replies/s: {beside} "
                    f"(the floor is {floor:.2f} × libmodbus)",
              " and ".join(f"{least} × {name}" for name, least in targets.items()),
              all(ratios[name] >= least for name, least in targets.items()))


def tcp_1(run):
    return throughput(run, "TCP, 1 connection", {"libmodbus": 1, "floor": 0.9})


def tcp_64(run):
    return throughput(run, "TCP, 64 connections", {"libmodbus": 1.2}, connections=64)


def pipelined(run):
    return throughput(run, "TCP, 8 connections, 16 pipelined", {"libmodbus": 10}, 8, 16)


def pty(run):
    return throughput(run, "pty", {"floor": 0.9}, serial=True)


def start(run):
    def measure(name):
        port = servers.free_port()
        with servers.start(name, port) as server:
            pdu, seconds = server.first_reply(port)
        assert pdu == answer(), name
        return seconds

    times = alternate(["metersim", "libmodbus", "pymodbus"], run.rounds, measure)
    ratio = median_ratio(times["metersim"], times["libmodbus"])
    each = ", ".join(f"{name} {median(times[name]) * 1000:.1f} ms" for name in times)
    yield Row("start to first reply", f"{ratio:.2f} × libmodbus ({each})", "under 2 × libmodbus",
              ratio <= 2)
