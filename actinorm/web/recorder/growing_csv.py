"""One recording's CSV, which is always in order of time and has each sample once.

New samples are appended. Late ones make the file's tail move. The new tail is first saved beside
the file, so that `repair` can finish a move that was interrupted. No step holds the file in memory.
"""

import os
import shutil
from bisect import bisect_left
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import IO

import numpy as np

from actinorm.core.limits import DAY_S
from actinorm.io.source import RECORDER_HEADER, saved_tail
from actinorm.io.stored.write import atomic_file
from actinorm.web.recorder.messages import Samples

_LONGEST_LINE = 256
_LONGEST_PAUSE_DAYS = 60
_YEAR_1970, _MICROSECOND = datetime(1970, 1, 1, tzinfo=UTC), timedelta(microseconds=1)


def add(path: Path, samples: Samples) -> None:
    """When this returns, the samples are on the disk. A time that is there keeps its values."""
    lines = dict(zip(samples.time_us.tolist(), _lines(samples), strict=True))
    first_us, last_us = min(lines), max(lines)
    if not path.exists():
        with atomic_file(path) as new:
            new.write(RECORDER_HEADER + b"".join(lines.values()))
        return
    repair(path)
    with path.open("r+b") as file:
        begins_us, ends_us = _span_us(file)
        if max(first_us - ends_us, begins_us - last_us) > _LONGEST_PAUSE_DAYS * DAY_S * 1e6:
            raise ValueError(
                f"it is over {_LONGEST_PAUSE_DAYS} days from the rest of its recording"
            )
        if first_us > ends_us:
            file.seek(0, os.SEEK_END)
            file.write(b"".join(lines.values()))
            _save(file)
            return
        start, stop = _place_of(file, first_us), _place_of(file, last_us + 1)
        file.seek(start)
        stored = {_time_us(line): line for line in file.read(stop - start).splitlines(True)}
        if lines.keys() <= stored.keys():
            return
        with atomic_file(saved_tail(path)) as tail:
            tail.write(b"%d\n" % start)
            tail.writelines(line for _, line in sorted((lines | stored).items()))
            shutil.copyfileobj(file, tail)
    repair(path)


def repair(path: Path) -> None:
    """Finish moving the tail, and drop a last line that was cut off and so never acknowledged."""
    with path.open("r+b") as file:
        if file.read(len(RECORDER_HEADER)) != RECORDER_HEADER:
            raise ValueError(f"{path.name} was changed by another program")
        if (saved := saved_tail(path)).exists():
            with saved.open("rb") as tail:
                file.seek(int(tail.readline()))
                shutil.copyfileobj(tail, file)
            _save(file)
            saved.unlink()
        ending = _ending(file)
        if not ending.endswith(b"\n"):
            file.truncate(file.tell() - len(ending.rpartition(b"\n")[2]))


def span_us(path: Path) -> tuple[int, int]:
    """The times of the first sample and of the last."""
    with path.open("rb") as file:
        return _span_us(file)


def last_seconds(path: Path, seconds: int) -> bytes:
    """The end of the recording, as a CSV of its own."""
    with path.open("rb") as file:
        file.seek(_place_of(file, _span_us(file)[1] - seconds * 1_000_000))
        return RECORDER_HEADER + file.read()


def _lines(samples: Samples) -> list[bytes]:
    local = (samples.time_us + samples.offset_min * 60_000_000).astype("datetime64[us]")
    hours, minutes = divmod(abs(samples.offset_min), 60)
    offset = f"{'-' if samples.offset_min < 0 else '+'}{hours:02}:{minutes:02}"
    turns = (
        ",," if np.isnan(row).any() else "{:.2f},{:.2f},{:.2f}".format(*row)
        for row in samples.gyro_dps
    )
    rows = zip(np.datetime_as_string(local), samples.xyz_g.tolist(), turns, strict=True)
    return [
        f"{time}{offset},{x:.5f},{y:.5f},{z:.5f},{turn},{samples.site}\n".encode()
        for time, (x, y, z), turn in rows
    ]


def _time_us(line: bytes) -> int:
    return (datetime.fromisoformat(line.partition(b",")[0].decode()) - _YEAR_1970) // _MICROSECOND


def _span_us(file: IO[bytes]) -> tuple[int, int]:
    file.seek(len(RECORDER_HEADER))
    return _time_us(file.readline()), _time_us(_ending(file).split(b"\n")[-2])


def _ending(file: IO[bytes]) -> bytes:
    file.seek(max(0, file.seek(0, os.SEEK_END) - 2 * _LONGEST_LINE))
    return file.read()


def _place_of(file: IO[bytes], time_us: int) -> int:
    """Where the first line at or after this time begins; or the file's end."""

    def line_from(at: int) -> bytes:
        file.seek(at - 1)
        file.readline()
        return file.readline()

    def is_not_earlier(at: int) -> bool:
        return not (line := line_from(at)) or _time_us(line) >= time_us

    places = range(len(RECORDER_HEADER), file.seek(0, os.SEEK_END) + 1)
    line = line_from(places[bisect_left(places, True, key=is_not_earlier)])
    return file.tell() - len(line)


def _save(file: IO[bytes]) -> None:
    file.flush()
    os.fsync(file.fileno())
