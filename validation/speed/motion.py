"""Steps and activities in a simulated week at 100 Hz."""

from pathlib import Path

import actinorm as an
from actinorm.core.records import Chunk
from tests.builders.gait import walk
from validation.speed import inputs
from validation.speed.measure import actinorm, best_seconds, row


def steps(folder: Path) -> None:
    week, longer = inputs.gt3x(folder / "week.gt3x", 7), inputs.gt3x(folder / "long.gt3x", 70)
    released, output = inputs.first_release(folder), folder / "out.csv"
    for command in (["steps"], ["activities", "predict"]):
        ours, before = (
            actinorm(*command, week, "-o", output, repeats=2, code=code)
            for code in (None, released)
        )
        share = f"{ours.seconds / before.seconds:.2f} of its time"
        row(f"`{' '.join(command)}`, a week of .gt3x at 100 Hz", ours, f"0.1.0: {before}", share)
        row("the same, ten weeks", actinorm(*command, longer, "-o", output, repeats=1))
    hour = walk(inputs.HOUR_S, 100)
    hours = [Chunk(hour, number * len(hour)) for number in range(7 * 24)]
    endless = an.Acceleration(stream=lambda: iter(hours), rate_hz=100)
    seconds = best_seconds(lambda: an.count_steps(endless), 1)
    row("`count_steps`, a week of unbroken walking in memory", f"{seconds:.2f} s")
