"""The cases about size: a long capture, a crowd of meters, and growth at ten times the input."""
import contextlib
import functools
import json
import resource
import subprocess
import time
from statistics import median

import inputs
import servers
from servers import READ, answer
from table import Row, alternate, median_ratio

TSHARK_FIELDS = ["frame.time_epoch", "mbtcp.trans_id", "mbtcp.unit_id", "modbus.func_code",
                 "modbus.reference_num", "modbus.word_cnt", "modbus.regval_uint16"]
MOST_GROWTH = 15  # Ten, and room for caches that the larger input no longer fits.


def cost_of(run, command, lines):
    """CPU seconds and peak MiB of a command that must print so many lines."""
    peak = run.folder / "peak"  # From GNU time, as a child of Python inherits Python's peak.
    with subprocess.Popen(["/usr/bin/time", "-f", "%M", "-o", peak, *command],
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        printed = int(subprocess.check_output(["wc", "-l"], stdin=process.stdout))
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    assert (process.returncode, printed) == (0, lines), (command, process.returncode, printed)
    seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return seconds, int(peak.read_text()) / 1024


@functools.cache
def capture(run, frames):
    return inputs.write_capture(run.folder / f"{frames}.pcap", frames)


def cost_of_decoding(run, frames):
    return cost_of(run, [servers.METERSIM, "decode", "--json", capture(run, frames)], frames // 2)


def cost_of_starting(port, *args, pdu=READ):
    with servers.metersim(*args) as server:
        reply, seconds = server.first_reply(port, pdu)
        assert reply[:2] == answer()[:2], reply.hex()
        return seconds, server.peak_mib()


def decode(run):
    fields = [word for field in TSHARK_FIELDS for word in ("-e", field)]
    command = ["tshark", "-n", "-r", capture(run, run.frames), "-T", "fields", *fields]
    first = cost_of_decoding(run, run.frames)
    their_seconds, their_peak = cost_of(run, command, run.frames)
    seconds, peaks = zip(first, *(cost_of_decoding(run, run.frames) for _ in range(2)))
    ratio = their_seconds / median(seconds)
    yield Row(f"`decode --json`, {run.frames:,} frames",
              f"{ratio:.1f} × tshark: {median(seconds):.2f} s and {max(peaks):.0f} MiB, against "
              f"{their_seconds:.1f} s and {their_peak:,.0f} MiB",
              "10 × tshark, under 64 MiB", ratio >= 10 and max(peaks) < 64)


def crowd(run):
    buses, masters_on_a_bus = 50, 20
    hard_limit = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard_limit, hard_limit))
    bench, ready = inputs.write_bench(run.folder / "crowd.json", buses, 0), run.folder / "ready"
    with contextlib.ExitStack() as stack:
        server = stack.enter_context(servers.metersim("--bench", bench, "--ready-file", ready))
        for bus in json.loads(server.wait_for(ready.read_text))["buses"]:
            port = int(bus["tcp"].rsplit(":")[-1])
            masters = [stack.enter_context(servers.connect(port)) for _ in range(masters_on_a_bus)]
            for unit in range(1, inputs.METERS_ON_A_BUS + 1):
                assert servers.ask(masters[unit % len(masters)], READ, unit) == answer()
        time.sleep(0.1)
        before = server.cpu_seconds()
        time.sleep(run.idle_seconds)
        idle, peak = server.cpu_seconds() - before, server.peak_mib()
    yield Row("10,000 meters on 50 buses, 1,000 connections",
              f"{peak:.0f} MiB; {idle * 1000:.1f} ms of CPU in {run.idle_seconds} s of idling",
              "under 100 MiB, no CPU when idle", peak < 100 and idle == 0)


def growth(case, large, measure):
    small = large // 10
    costs = alternate([small, large], 3, measure)
    (small_times, small_peaks), (large_times, large_peaks) = (zip(*costs[n]) for n in costs)
    slower, larger = median_ratio(large_times, small_times), median_ratio(large_peaks, small_peaks)
    return Row(f"{small:,} to {large:,} {case}",
               f"{slower:.1f} × the time, {larger:.1f} × the memory "
               f"({median(large_times):.2f} s, {median(large_peaks):.0f} MiB)",
               f"each under {MOST_GROWTH} ×", max(slower, larger) < MOST_GROWTH)


def scaling(run):
    def meters(count):
        port = servers.free_port()
        bench = inputs.write_bench(run.folder / "bench.json", count // inputs.METERS_ON_A_BUS, port)
        return cost_of_starting(port, "--bench", bench)

    def rows(count):
        profile, port = inputs.write_profile(run.folder / "large.json", count), servers.free_port()
        return cost_of_starting(port, profile, "--tcp", port)

    def played(frames):
        trace, port = capture(run, frames), servers.free_port()
        return cost_of_starting(port, "--trace", trace, "--tcp", port)

    yield growth("meters, start", 10_000, meters)
    yield growth("profile rows, start", 50_000, rows)
    yield growth("frames, `decode --json`", run.frames, functools.partial(cost_of_decoding, run))
    yield growth("frames, start of `serve --trace`", run.frames, played)
