"""Daily steps for a summary, counted while the recording is read for its counts."""

from collections.abc import Callable

from actinorm.arrays import Floats
from actinorm.errors import MismatchError
from actinorm.measures.pipeline import Scored
from actinorm.recording import Findings, Recording

DailySteps = Callable[[Scored], dict[str, Floats]]


def with_steps(
    recording: Recording, findings: Findings, *, wanted: bool
) -> tuple[Recording, DailySteps]:
    """The recording to score, and what gives the metrics of its steps once it has been scored."""
    if not wanted:
        return recording, lambda _: {}
    from actinorm.motion.steps import listen_for_steps

    try:
        recording, counted = listen_for_steps(recording)
    except MismatchError as refusal:
        findings.warnings.append(f"its steps are missing, since {refusal.cause}")
        return recording, lambda _: {}
    return recording, lambda scored: counted(scored.protocol.site, findings).by_day(
        scored.labels.day_edges
    )
