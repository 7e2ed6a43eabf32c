"""`actinorm app` and `actinorm record` as real processes on loopback, and messages for them."""

import http.client
import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

ROOT = Path(__file__).parents[2]
G = 9.80665
# 2024-03-01 12:00 UTC.
START_NS = 1_709_294_400 * 10**9


@contextmanager
def running(*arguments, **options):
    """The process, with its first line of output in `url`."""
    command = [sys.executable, "-m", "actinorm", *map(str, arguments)]
    options = {"stderr": subprocess.DEVNULL, "cwd": ROOT} | options
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            process.url = process.stdout.readline().strip()
            assert urlsplit(process.url).hostname == "127.0.0.1"
            yield process
        finally:
            process.terminate()


@contextmanager
def recorder(folder, **options):
    with running("record", "-o", folder, "--host", "127.0.0.1", "--port", 0, **options) as process:
        process.page_url = process.stdout.readline().strip()
        yield process


def send(url, body=None, method="POST", headers=None):
    """The status and the text of the reply. A body that is not bytes goes as JSON."""
    parts = urlsplit(url)
    connection = http.client.HTTPConnection("127.0.0.1", parts.port, timeout=60)
    try:
        content = body if body is None or isinstance(body, bytes) else json.dumps(body)
        connection.request(method, url.partition(parts.netloc)[2], content, headers or {})
        reply = connection.getresponse()
        return reply.status, reply.read().decode(errors="replace")
    finally:
        connection.close()


def readings(name, time_s, values, keys="xyz"):
    times_ns = START_NS + np.rint(np.asarray(time_s) * 1e9).astype(np.int64)
    return [
        {"name": name, "time": time_ns, "values": dict(zip(keys, row, strict=True))}
        for time_ns, row in zip(times_ns.tolist(), np.asarray(values).tolist(), strict=True)
    ]


def message(*payload, device="phone"):
    return {"messageId": 0, "sessionId": "s1", "deviceId": device, "payload": [*payload]}


def pushes(time_s, xyz_g, device="phone"):
    """An Android's messages, one for each second."""
    edges = np.flatnonzero(np.diff(np.floor(time_s))) + 1
    return [
        message(*readings("totalacceleration", times, G * values), device=device)
        for times, values in zip(np.split(time_s, edges), np.split(xyz_g, edges), strict=True)
    ]
