"""Lets a second method listen to a stream while a first reads it, so a file is decoded once."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from actinorm.recording import Acceleration, Chunk, Findings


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
