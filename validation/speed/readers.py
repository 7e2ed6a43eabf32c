"""Axivity and GENEActiv files to counts, beside scikit-digital-health only reading them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import actinorm as an
from tests.builders import axivity, geneactiv
from tests.builders.signals import integers
from validation.speed.inputs import HOUR_S
from validation.speed.measure import actinorm, best_seconds, python, row

_PEER = "scikit-digital-health, reading only"
_PEER_READS = """
import sys
import skdh.io
getattr(skdh.io, sys.argv[1])().predict(file=sys.argv[2])
"""


def cwa(folder: Path) -> None:
    for kind, layout in (("AX3", axivity.PACKED), ("AX6", axivity.WITH_GYROSCOPE)):
        _compare(f"{kind} .cwa", folder / "long.cwa", partial(write_cwa, layout=layout), "ReadCwa")


def geneactiv_bin(folder: Path) -> None:
    _compare("GENEActiv .bin", folder / "long.bin", write_bin, "ReadBin")


def write_cwa(path: Path, days: int, layout: int) -> Path:
    """Nominally 100 Hz and really 98.7, as these devices run."""
    hour = integers(HOUR_S, 100)
    gyroscope = layout == axivity.WITH_GYROSCOPE
    values, scales = (np.hstack([hour, 8 * hour]), 0x6800) if gyroscope else (hour, 0)
    with path.open("wb") as file:
        file.write(axivity.header(hardware=0x64 if gyroscope else 0))
        for number in range(24 * days):
            first = number * len(hour) // axivity.CAPACITY[layout]
            file.write(axivity.blocks(values, layout, true_hz=98.7, first=first, scales=scales))
    return path


def write_bin(path: Path, days: int) -> Path:
    lines = geneactiv.digits(integers(HOUR_S, 100))
    pages = 24 * days * len(lines)
    with path.open("w", newline="\r\n") as file:
        file.write(geneactiv.header(pages))
        file.writelines(geneactiv.page(i, 3 * i, lines[i % len(lines)]) for i in range(pages))
    return path


def _compare(kind: str, path: Path, write: Callable[[Path, int], Path], reader: str) -> None:
    import skdh.io

    write(path, 1)
    peer_s = best_seconds(lambda: getattr(skdh.io, reader)().predict(file=str(path)), repeats=5)
    for threads, how in ((None, "one call"), (1, "one call on one thread")):
        ours_s = best_seconds(partial(an.to_counts, path, threads=threads), repeats=5)
        ratio = f"{peer_s / ours_s:.1f} times as fast"
        row(
            f"100 Hz day of {kind} to counts, {how}",
            f"{ours_s:.2f} s",
            f"{_PEER}: {peer_s:.2f} s",
            ratio,
        )
    for days, span, repeats in ((1, "day", 3), (7, "week", 1)):
        ours = actinorm(
            "counts", write(path, days), "-o", path.with_suffix(".csv"), repeats=repeats
        )
        peer = python("-c", _PEER_READS, reader, path, repeats=repeats)
        ratio = f"{peer.seconds / ours.seconds:.1f} times as fast"
        row(f"`counts`, 100 Hz {span} of {kind}", ours, f"{_PEER}: {peer}", ratio)
    path.unlink()
