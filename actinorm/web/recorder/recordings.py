"""The recorder's folder: a CSV for each recording, and the manifest of those with a label."""

import csv
import io
import threading
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.core.arrays import Integers
from actinorm.core.records import LONGEST_BRIDGED_S
from actinorm.io.source import saved_tail
from actinorm.io.stored.write import atomic_file, csv_header, write_csv
from actinorm.web.recorder import growing_csv
from actinorm.web.recorder.messages import Label, Samples

MANIFEST = "manifest.csv"
MOST_RECORDINGS = 1_000
_COLUMNS = ["file", *Label._fields, "series"]


@dataclass(eq=False)
class Live:
    """A recording that has been heard from since the recorder started.

    `spans_us` are its stretches without a gap. What the file held before counts as one stretch.
    """

    path: Path
    lock: threading.Lock = field(default_factory=threading.Lock)
    spans_us: list[tuple[int, int]] = field(default_factory=list)
    messages: int = 0
    is_listed: bool = False

    def cover(self, time_us: Integers) -> None:
        longest_us = LONGEST_BRIDGED_S * 1e6
        breaks = np.flatnonzero(np.diff(time_us) > longest_us)
        firsts, lasts = time_us[np.r_[0, breaks + 1]], time_us[np.r_[breaks, -1]]
        merged: list[tuple[int, int]] = []
        new = zip(firsts.tolist(), lasts.tolist(), strict=True)
        for first, last in sorted([*self.spans_us, *new]):
            if merged and first - merged[-1][1] <= longest_us:
                merged[-1] = merged[-1][0], max(merged[-1][1], last)
            else:
                merged.append((first, last))
        self.spans_us = merged


class Recordings:
    """Any thread may call the methods."""

    def __init__(self, folder: Path) -> None:
        self._manifest, self._folder = folder / MANIFEST, folder
        self._lock = threading.Lock()
        self._live: dict[str, Live] = {}
        for tail in folder.glob(saved_tail(Path("*.csv")).name):
            if (path := folder / tail.stem[1:]).exists():
                growing_csv.repair(path)
            else:
                tail.unlink()

    def live(self) -> list[Live]:
        with self._lock:
            return [one for one in self._live.values() if one.messages]

    def add(self, samples: Samples) -> None:
        with self._lock:
            if samples.file_name not in self._live and len(self._live) >= MOST_RECORDINGS:
                raise ValueError(f"the recorder has {MOST_RECORDINGS:,} recordings; restart it")
            live = self._live.setdefault(samples.file_name, Live(self._folder / samples.file_name))
        with live.lock:
            if not live.spans_us and live.path.exists():
                growing_csv.repair(live.path)
                live.spans_us = [growing_csv.span_us(live.path)]
            growing_csv.add(live.path, samples)
            live.cover(samples.time_us)
            live.messages += 1
            if samples.label and not live.is_listed:
                self._list(samples.file_name, samples.label)
                live.is_listed = True

    def unlist(self, file_name: str) -> None:
        """A cancelled recording is no example to learn from. Its file stays."""
        with self._lock:
            if self._manifest.exists():
                lines = self._manifest.read_bytes().splitlines(True)
                with atomic_file(self._manifest) as file:
                    file.writelines(line for line in lines if file_name.encode() not in line)

    def _list(self, file_name: str, label: Label) -> None:
        """Rows that are there stay as they are, since the user may have corrected them."""
        row = pd.DataFrame([(file_name, *label, Path(file_name).stem)], columns=_COLUMNS)
        with self._lock:
            exists = self._manifest.exists()
            listed = self._manifest.read_bytes() if exists else csv_header(_COLUMNS)
            if file_name.encode() in listed:
                return
            # The user may have added or moved columns, or saved the file with semicolons.
            header = listed.partition(b"\n")[0].decode("utf-8-sig", "replace").strip()
            separator = max(",;\t", key=header.count)
            names = [name.strip('" ').lower() for name in header.split(separator)]
            write_csv(row, line := io.BytesIO(), header=False)
            cells = dict(zip(_COLUMNS, next(csv.reader([line.getvalue().decode()])), strict=True))
            writer = csv.writer(text := io.StringIO(), delimiter=separator, lineterminator="\n")
            writer.writerow(cells.get(name, "") for name in names)
            with atomic_file(self._manifest) as file:
                file.write(listed.rstrip(b"\r\n") + b"\n" + text.getvalue().encode())
