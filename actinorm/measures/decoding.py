"""Decodes a recording for many protocols: one pass, and a second if any protocol is GGIR's."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from actinorm.core.errors import MismatchError
from actinorm.core.memory import release_freed_memory
from actinorm.core.records import Epochs, Recording
from actinorm.measures.apply_protocol import request_for
from actinorm.measures.ggir.apply_protocol import GGIR_TASK, GgirScored, score_first_pass
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.measures.protocol import Protocol
from actinorm.signals.ggir.two_passes import first_pass, require_suitable
from actinorm.signals.one_pass import epochs_of


@dataclass(frozen=True, kw_only=True)
class Needs:
    """The protocols to be served, and which of the costly channels they need."""

    protocols: tuple[Protocol | GgirProtocol, ...] = ()
    steps: bool = False
    mims: bool = False
    verisense: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Decoded:
    """`epochs` is the first pass. Each of GGIR's wear rules has its own result, or its refusal."""

    epochs: Epochs
    by_wear_rule: Mapping[int | None, GgirScored | MismatchError] = field(default_factory=dict)

    def like_ggir(self, protocol: GgirProtocol) -> GgirScored:
        scored = self.by_wear_rule[protocol.wear_rule]
        if isinstance(scored, MismatchError):
            raise scored
        return replace(scored, protocol=protocol)


def decode(recording: Recording, needs: Needs) -> Decoded:
    """A recording that GGIR's protocol refuses still serves the other protocols."""
    request, notices = request_for(
        recording,
        [one for one in needs.protocols if isinstance(one, Protocol)],
        steps=needs.steps,
        mims=needs.mims,
        verisense=needs.verisense,
    )
    recording = replace(recording, metadata=recording.metadata.adding(notices))
    of_ggir = {one.wear_rule: one for one in needs.protocols[::-1] if isinstance(one, GgirProtocol)}
    if not of_ggir:
        return Decoded(epochs=epochs_of(recording, request))
    try:
        require_suitable(recording, GGIR_TASK)
    except MismatchError as refusal:
        refused = dict.fromkeys(of_ggir, refusal)
        return Decoded(epochs=epochs_of(recording, request), by_wear_rule=refused)
    first = first_pass(recording, GGIR_TASK, request)
    release_freed_memory()
    results: dict[int | None, GgirScored | MismatchError] = {}
    for wear_rule, protocol in of_ggir.items():
        try:
            results[wear_rule] = score_first_pass(first, protocol)
        except MismatchError as refusal:
            results[wear_rule] = refusal
    release_freed_memory()
    return Decoded(epochs=first.others, by_wear_rule=results)
