"""A stand-in for a USB RS-485 adapter and its line: a relay between two ptys."""
import collections
import os
import select
import threading
import time
import tty

LATENCY_S = 0.016  # An FTDI adapter's default


class End:
    """A pty, and the bytes that are on their way to whoever has opened it."""

    def __init__(self):
        # The slave side is held open, so that programs can come and go.
        self.fd, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path = os.ttyname(self.slave)
        self.coming = collections.deque()  # The time at which each byte is off the wire, and it.

    def hand_over(self, until):
        data = bytearray()
        while self.coming and self.coming[0][0] <= until:
            data.append(self.coming.popleft()[1])
        os.write(self.fd, data)


class Adapter:
    """metersim opens `device`, and a master or a meter opens `far_end`.

    Bytes cross the wire one at a time, at the baud rate. `device` gets what has come every 16 ms,
    and with `echo` its own bytes among it. `far_end` is a plain UART, and gets each byte at once.
    """

    def __init__(self, baud=9600, echo=False):
        self._character_s = 10 / baud
        self._echo = echo
        self._near, self._far = End(), End()
        self.device, self.far_end = self._near.path, self._far.path
        self.device_fd = self._near.slave  # Opened before anyone could lock it.
        self.writes = []  # What was written to `device`, as the relay read it.
        self.turnarounds_s = []  # For each, the time since `device` was last handed bytes.
        self._handed_at = self._wire_free_at = time.monotonic()
        self._stopping = False
        self._thread = threading.Thread(target=self._relay)
        self._thread.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stopping = True
        self._thread.join()
        for end in self._near, self._far:
            os.close(end.fd)
            os.close(end.slave)

    def _carry(self, data, receivers):
        self._wire_free_at = max(self._wire_free_at, time.monotonic())
        for byte in data:
            self._wire_free_at += self._character_s
            for receiver in receivers:
                receiver.coming.append((self._wire_free_at, byte))

    def _relay(self):
        near, far = self._near, self._far
        tick = time.monotonic()
        while not self._stopping:
            due = min(tick, far.coming[0][0]) if far.coming else tick
            ready = select.select([near.fd, far.fd], [], [], max(0, due - time.monotonic()))[0]
            if near.fd in ready:
                self.writes.append(os.read(near.fd, 4096))
                self.turnarounds_s.append(time.monotonic() - self._handed_at)
                self._carry(self.writes[-1], [far, near] if self._echo else [far])
            if far.fd in ready:
                self._carry(os.read(far.fd, 4096), [near])
            now = time.monotonic()
            far.hand_over(now)
            if now >= tick:
                if near.coming and near.coming[0][0] <= now:
                    self._handed_at = now
                near.hand_over(now)
                tick = now + LATENCY_S
