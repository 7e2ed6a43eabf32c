"""GENEActiv .bin files."""

from datetime import datetime, timedelta

import numpy as np

START = datetime(2024, 3, 1, 9, 30)
GAINS, OFFSETS = np.array([25_000, 25_600, 26_000]), np.array([500, 0, -1_300])

_HEADER = """Device Identity
Device Unique Serial Code:012345
Device Type:GENEActiv\0\0\0
Device Model:1.2
Device Firmware Version:Ver06.17 15June23
Calibration Date:2023-05-06 14:20:30:462

Device Capabilities
Accelerometer Range:-8 to 8
Accelerometer Resolution:0.0039
Accelerometer Units:g
Light Meter Range:0 to 5000
Light Meter Resolution:5
Light Meter Units:lux
Temperature Sensor Range:0 to 70
Temperature Sensor Resolution:0.1
Temperature Sensor Units:deg. C

Configuration Info
Measurement Frequency:{rate} Hz
Measurement Period:168 Hours
Start Time:0000-00-00 00:00:00:000
Time Zone:{zone}

Trial Info
Study Centre:
Study Code:
Investigator ID:
Exercise Type:
Config Operator ID:
Config Time:2024-02-28 12:00:00:000
Config Notes:
Extract Operator ID:
Extract Time:2024-03-09 12:00:00:000
Extract Notes:{notes}

Subject Info
Device Location Code:{site}
Subject Code:
Date of Birth:{born}
Sex:{sex}
Height:
Weight:
Handedness Code:
Subject Notes:

Calibration Data
x gain:{gains[0]}
x offset:{offsets[0]}
y gain:{gains[1]}
y offset:{offsets[1]}
z gain:{gains[2]}
z offset:{offsets[2]}
Volts:300
Lux:800

Memory Status
Number of Pages:{pages}

"""


def header(pages, rate=100, zone="GMT +01:00", site="", born="1900-1-1", sex="", notes=""):
    return _HEADER.format(gains=GAINS, offsets=OFFSETS, **locals())


def digits(xyz):
    """The line of digits of each page, from integers. The light meter reads a constant."""
    groups = np.column_stack([xyz.astype(np.int64) & 0xFFF, np.full(len(xyz), 0x0A4)])
    symbols = np.frombuffer(b"0123456789ABCDEF", np.uint8)
    text = symbols[groups[..., np.newaxis] >> [8, 4, 0] & 15].tobytes().decode()
    return [text[at : at + 3600] for at in range(0, len(text), 3600)]


def page(number, elapsed_s, line, rate=100):
    time = START + timedelta(seconds=float(elapsed_s))
    return (
        f"Recorded Data\nDevice Unique Serial Code:012345\nSequence Number:{number}\n"
        f"Page Time:{time:%Y-%m-%d %H:%M:%S}:{time.microsecond // 1000:03}\nUnassigned:\n"
        "Temperature:25.8\nBattery voltage:4.1194\nDevice Status:Recording\n"
        f"Measurement Frequency:{rate:.1f}\n{line}\n"
    )


def pages(xyz, rate=100, times_s=None):
    """Pages at `times_s`, or at the even rate with their times rounded down to half seconds."""
    lines = digits(xyz)
    if times_s is None:
        times_s = np.floor(np.arange(len(lines)) * 600 / rate + 1e-9) / 2
    return [page(number, times_s[number], line, rate) for number, line in enumerate(lines)]


def text(page_texts, declared=None, **header_fields):
    return header(declared or len(page_texts), **header_fields) + "".join(page_texts)


def in_g(xyz):
    return (xyz.astype(np.int64) * 100 - OFFSETS) / GAINS
