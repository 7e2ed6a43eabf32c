"""Long simulated recordings: one simulated hour, repeated."""

import subprocess
import zipfile
from datetime import timedelta
from pathlib import Path

import numpy as np

from actinorm.core.arrays import Floats
from tests.builders import actigraph, wrist
from tests.builders.signals import integers, round_half_away

HOUR_S = 3_600


def array(days: int, rate_hz: int) -> Floats:
    return np.tile(integers(HOUR_S, rate_hz) / 256, (24 * days, 1))


def wrist_day() -> Floats:
    """A simulated day at 100 Hz in steps of 1/256 g, with sleep and an error to calibrate."""
    return np.asarray(np.rint(256 * wrist.as_read(wrist.wrist_day(100))))


def gt3x(path: Path, days: int, steps: Floats | None = None) -> Path:
    """100 Hz in 12-bit records, as a wGT3X-BT writes them. `steps` is the part that is repeated."""
    repeated = integers(HOUR_S, 100) if steps is None else steps.astype(int)
    part_s = len(repeated) // 100
    records = actigraph.activity(repeated, 100, kind=0)
    part = np.frombuffer(b"".join(records), np.uint8).reshape(part_s, -1).copy()
    info = actigraph.info_text(
        100,
        days * 24 * HOUR_S,
        Serial_Number="MOS2E00000000",
        Acceleration_Min=-8,
        Acceleration_Max=8,
    )
    with zipfile.ZipFile(path, "w") as archive:
        with archive.open("log.bin", "w", force_zip64=days > 50) as log:
            log.write(actigraph.parameters(100, idle_sleep=False))
            # wristpy needs a record of the battery, of light and of the skin sensor.
            for kind, size in ((2, 2), (5, 2), (13, 6)):
                log.write(actigraph.record(kind, 0, bytes(size)))
            for number in range(24 * days * HOUR_S // part_s):
                seconds = actigraph.START_S + number * part_s + np.arange(part_s)
                part[:, 2:6] = seconds.astype("<u4").view(np.uint8).reshape(-1, 4)
                part[:, -1] = np.bitwise_xor.reduce(part[:, :-1], axis=1) ^ 0xFF
                log.write(part.tobytes())
        archive.writestr("info.txt", info)
    return path


def raw_csv(path: Path, days: int, stamped: bool) -> Path:
    """ActiLife's raw export at 100 Hz, or a plain table with ISO times."""
    rows = actigraph.lines(round_half_away(integers(HOUR_S, 100) / 256)).splitlines(keepends=True)
    if stamped:
        rows = [f"@{i // 6000:02}:{i % 6000 / 100:06.3f},{row}" for i, row in enumerate(rows)]
    hour = "".join(rows).encode()
    names = "Accelerometer X,Accelerometer Y,Accelerometer Z\n"
    header = "time,x,y,z\n" if stamped else actigraph.actilife_header(rate_hz=100) + names
    with path.open("wb") as file:
        file.write(header.encode())
        for number in range(24 * days):
            prefix = f"{actigraph.START + timedelta(hours=number):%Y-%m-%dT%H}:"
            file.write(hour.replace(b"@", prefix.encode()))
    return path


def first_release(folder: Path) -> Path:
    """A folder with the package as release 0.1.0 had it, to be timed beside today's."""
    released = folder / "released"
    released.mkdir(exist_ok=True)
    commit = "ac1cde30eaf8708b928d2d2c786f9089c166d75f"
    command = ["git", "archive", commit, "actinorm", "reference_data"]
    archive = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, check=True
    )
    subprocess.run(["tar", "x"], input=archive.stdout, cwd=released, check=True)
    return released
