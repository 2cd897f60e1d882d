"""Writes traces in metersim's own format, so that a test states every byte and time."""
import json


def write_trace(path, *exchanges, stream="1", mode="w"):
    """An exchange is a request or None, then chunks: each hex, or (seconds after, hex)."""
    with open(path, mode, encoding="utf-8") as file:
        def line(time, side, data):
            event = {"format": 1, "time_s": time, "stream": stream, "from": side, "bytes": data}
            print(json.dumps(event), file=file)

        for number, (request, *chunks) in enumerate(exchanges):
            if request:
                line(number * 100, "master", request)
            for chunk in chunks:
                after, data = (0, chunk) if isinstance(chunk, str) else chunk
                line(number * 100 + after, "device", data)
    return path
