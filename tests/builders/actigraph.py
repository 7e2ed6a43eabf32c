"""ActiGraph's files: .gt3x in both layouts, .agd and ActiLife's CSV."""

import sqlite3
import struct
import zipfile
from contextlib import closing
from datetime import datetime, timedelta

import numpy as np

START = datetime(2024, 3, 14, 9, 30)
START_S = int((START - datetime(1970, 1, 1)).total_seconds())


def ticks(time):
    return (time - datetime(1, 1, 1)) // timedelta(microseconds=1) * 10


def pack_12_bit(values):
    flat = np.asarray(values).reshape(-1).astype(np.int64) & 0xFFF
    pairs = np.append(flat, [0] * (len(flat) % 2)).astype(np.int64).reshape(-1, 2)
    first, second = pairs.T
    packed = np.column_stack([first >> 4, (first & 15) << 4 | second >> 8, second & 255])
    return packed.astype(np.uint8).tobytes()[: (3 * len(flat) + 1) // 2]


def record(kind, second, payload):
    """One framed record, `second` seconds after START."""
    body = struct.pack("<BBIH", 0x1E, kind, START_S + second, len(payload)) + payload
    return body + bytes([np.bitwise_xor.reduce(np.frombuffer(body, np.uint8)) ^ 0xFF])


def activity(xyz, rate_hz, first_second=0, kind=26):
    """A record for each second of integer x, y, z."""
    encode = {
        0: lambda second: pack_12_bit(second[:, [1, 0, 2]]),
        26: lambda second: second.astype("<i2").tobytes(),
        27: pack_12_bit,
    }[kind]
    seconds = xyz.reshape(-1, rate_hz, 3)
    return [record(kind, first_second + i, encode(second)) for i, second in enumerate(seconds)]


def parameters(rate_hz, idle_sleep=True):
    entries = [(0, 55, 0x09400000), (1, 10, rate_hz), (1, 12, START_S), (1, 2, 4 * idle_sleep)]
    return record(21, -30, b"".join(struct.pack("<HHI", *entry) for entry in entries))


def info_text(rate_hz, seconds=None, **extra):
    fields = {
        "Serial Number": "TAS1H00000000",
        "Firmware": "1.7.2",
        "Sample Rate": rate_hz,
        "Start Date": ticks(START),
        "Last Sample Time": seconds and ticks(START + timedelta(seconds=seconds)),
        "TimeZone": "01:00:00",
        "Acceleration Scale": "256.0",
    } | {key.replace("_", " "): value for key, value in extra.items()}
    return "".join(f"{key}: {value}\r\n" for key, value in fields.items() if value is not None)


def write_zip(path, members, method=zipfile.ZIP_STORED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return path


def write_gt3x(path, records, rate_hz, seconds, method=zipfile.ZIP_STORED, **info):
    members = {"log.bin": b"".join(records), "info.txt": info_text(rate_hz, seconds, **info)}
    return write_zip(path, members, method)


def write_old_gt3x(path, xyz, rate_hz):
    info = info_text(rate_hz, Serial_Number="NEO1C00000000", Acceleration_Scale=None)
    members = {"activity.bin": pack_12_bit(xyz[:, [1, 0, 2]]), "info.txt": info}
    return write_zip(path, members, zipfile.ZIP_DEFLATED)


def write_agd(path, counts, epoch_s, start=START, skip=(), **settings):
    """`counts` has a column for each axis; epochs listed in `skip` get no row."""
    axes = [f"axis{number + 1}" for number in range(len(counts[0]))]
    rows = [
        (ticks(start + timedelta(seconds=i * epoch_s)), *map(float, row))
        for i, row in enumerate(counts)
        if i not in skip
    ]
    stated = {"epochlength": epoch_s, "epochcount": len(counts), "filter": "Normal"} | settings
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("CREATE TABLE settings (settingName TEXT, settingValue TEXT)")
        database.execute(f"CREATE TABLE data (dataTimestamp INTEGER, {' REAL, '.join(axes)} REAL)")
        database.executemany("INSERT INTO settings VALUES (?, ?)", stated.items())
        database.executemany(f"INSERT INTO data VALUES (?{', ?' * len(axes)})", rows)
    return path


def actilife_header(
    *, rate_hz=None, epoch_s=0, date="3/14/2024", pattern="M/d/yyyy", downloaded=None, mode=12
):
    rate = f"at {rate_hz} Hz  " if rate_hz else ""
    declared = f"date format {pattern} " if pattern else ""
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.4 {declared}{rate}"
        "Filter Normal -----------\n"
        "Serial Number: MOS2E00000000\n"
        "Start Time 09:30:00\n"
        f"Start Date {date}\n"
        f"Epoch Period (hh:mm:ss) 00:{epoch_s // 60:02}:{epoch_s % 60:02}\n"
        "Download Time 18:00:00\n"
        f"Download Date {downloaded or date}\n"
        "Current Memory Address: 0\n"
        f"Current Battery Voltage: 4.15     Mode = {mode}\n" + "-" * 50 + "\n"
    )


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in np.asarray(rows).tolist())
