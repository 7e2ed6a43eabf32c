"""Axivity .cwa files."""

import struct
from datetime import datetime

import numpy as np

START = datetime(2024, 3, 1, 9, 30)
PACKED, UNPACKED, WITH_GYROSCOPE = 0x30, 0x32, 0x62
CAPACITY = {PACKED: 120, UNPACKED: 80, WITH_GYROSCOPE: 40}


def header(annotations="", hardware=0x00, device_id=39434):
    fixed = struct.pack(
        "<2sHBHIH", b"MD", 1020, hardware, device_id & 0xFFFF, 0, device_id >> 16 or 0xFFFF
    )
    # The sensors in use and the rate, which readers other than ours take from here.
    fixed = fixed.ljust(35, b"\0") + bytes([0x02 if hardware == 0x64 else 0xFF, 0x4A])
    return (fixed.ljust(64, b"\0") + annotations.encode().ljust(448)).ljust(1024, b"\xff")


def blocks(
    values,
    layout=PACKED,
    *,
    nominal_hz=100,
    true_hz=None,
    start=START,
    first=0,
    scales=0,
    fractions=True,
):
    """Rows of 512 bytes from integers: x, y, z, after the gyroscope's three if there is one.

    `first` is the number of the first block, in a recording that began at `start`.
    """
    capacity, true_hz = CAPACITY[layout], true_hz or nominal_hz
    count = -(-len(values) // capacity)
    padded = np.zeros((count * capacity, values.shape[1]), np.int64)
    padded[: len(values)] = values
    rows = np.zeros((count, 512), np.uint8)

    def put(offset, kind, column):
        stored = np.broadcast_to(column, count).astype(kind).view(np.uint8).reshape(count, -1)
        rows[:, offset : offset + stored.shape[1]] = stored

    # A block is stamped as it is written, just after its last sample.
    sequence = first + np.arange(count)
    at_s = start.microsecond / 1e6 + (sequence + 1) * capacity / true_hz
    whole_s, fraction = np.divmod(np.rint(at_s * 32768).astype(np.int64), 32768)
    back = np.floor(fraction / 32768 * nominal_hz) if fractions else fraction / 32768 * true_hz
    rows[:, :4] = list(b"AX\xfc\x01")
    put(4, "<u2", 0x8000 | fraction if fractions else 1234)
    put(10, "<u4", sequence)
    put(14, "<u4", _packed_times(np.datetime64(start, "s") + whole_s))
    put(18, "<u2", scales)
    put(24, "u1", 0x40 | 15 - round(np.log2(3200 / nominal_hz)))
    put(25, "u1", layout)
    put(26, "<i2", capacity - np.rint(back))
    put(28, "<u2", np.minimum(capacity, len(values) - capacity * np.arange(count)))
    data = _packed_words(padded) if layout == PACKED else padded.astype("<i2")
    rows[:, 30:510] = data.view(np.uint8).reshape(count, 480)
    return sealed(rows)


def sealed(rows):
    """The same blocks, with their checksums set."""
    words = rows.view("<u2")
    words[..., 255] = -words[..., :255].sum(axis=-1, dtype=np.int64) & 0xFFFF
    return rows


def cwa(*rows, **header_fields):
    return header(**header_fields) + b"".join(bytes(part) for part in rows)


def _packed_times(times):
    years, months, days = (times.astype(f"datetime64[{unit}]") for unit in "YMD")
    month, day, second = (
        (a - b).astype(int) for a, b in ((months, years), (days, months), (times, days))
    )
    date = (years.astype(int) - 30) << 9 | (month + 1) << 5 | day + 1
    return date << 17 | second // 3600 << 12 | second // 60 % 60 << 6 | second % 60


def _packed_words(xyz):
    """Large values lose their last bits to the exponent, as on the device."""
    size = np.maximum(xyz, ~xyz).max(axis=1)
    exponent = np.searchsorted([512, 1024, 2048], size, side="right")
    x, y, z = (xyz.T >> exponent) & 1023
    return (exponent << 30 | z << 20 | y << 10 | x).astype("<u4")
