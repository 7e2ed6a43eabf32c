"""Ways for several methods, or several passes, to share one decoding of a file."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from actinorm.recording import Acceleration, Chunk, Findings

# Half a day at 100 Hz. Beyond it, decoding again is cheaper than the memory or the disk.
_MOST_KEPT_BYTES = 104_000_000


def tapped(
    raw: Acceleration, listen: Callable[[Chunk], None]
) -> tuple[Acceleration, Callable[[], None]]:
    """`listen` hears each chunk once, however often the new record is read.

    The function that comes with the record reads it to the end, if nothing else has.
    """
    heard, finished = 0, False

    def stream(findings: Findings) -> Iterator[Chunk]:
        nonlocal heard, finished
        for number, chunk in enumerate(raw.stream(findings)):
            if number == heard:
                listen(chunk)
                heard += 1
            yield chunk
        finished = True

    def finish() -> None:
        for _ in () if finished else stream(Findings()):
            pass

    return replace(raw, stream=stream), finish


def kept(raw: Acceleration, replays: float = math.inf) -> Acceleration:
    """The same recording, whose next passes come from memory if the first one found it short."""
    whole: tuple[list[Chunk], Findings] | None = None

    def stream(findings: Findings) -> Iterator[Chunk]:
        nonlocal whole, replays
        if whole:
            chunks, found = whole
            replays -= 1
            whole = whole if replays else None
            yield from chunks
        else:
            chunks, found, size = [], Findings(), 0
            for chunk in raw.stream(found):
                arrays = (chunk.xyz_g, chunk.time_s, chunk.gyro_dps, chunk.quaternion)
                size += 0 if chunk.idle else sum(one.nbytes for one in arrays if one is not None)
                chunks.append(chunk)
                if not replays or size > _MOST_KEPT_BYTES:
                    chunks.clear()
                yield chunk
            whole = (chunks, found) if chunks else None
        findings.notes += found.notes
        findings.warnings += found.warnings
        findings.stamped_samples += found.stamped_samples

    return replace(raw, stream=stream)
