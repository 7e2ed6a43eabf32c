"""From a raw recording, or a table of ENMO or MIMS, to labelled and imputed epochs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from actinorm.core.arrays import Flags, Floats
from actinorm.core.errors import MismatchError
from actinorm.core.limits import DAY_S
from actinorm.core.notices import Notice, about
from actinorm.core.person import conflict
from actinorm.core.records import Epochs, Metadata, Recording
from actinorm.core.runs import marked
from actinorm.measures.apply_protocol import request_for
from actinorm.measures.ggir.protocol import GgirProtocol
from actinorm.scoring.ggir import invalid_blocks
from actinorm.scoring.ggir.imputation import imputed
from actinorm.scoring.ggir.nights import Night, find_nights
from actinorm.scoring.ggir.sleep_window import sustained_inactivity
from actinorm.signals.ggir.block_scores import BLOCK_S
from actinorm.signals.ggir.channel import EPOCH_S
from actinorm.signals.ggir.two_passes import DECIMALS, FirstPass, first_pass, second_pass

GGIR_TASK = "GGIR's protocol"


@dataclass(frozen=True, kw_only=True, eq=False)
class GgirScored:
    """Each epoch is valid, `non_wear` or `missing`. `imputed` has ENMO and the angle, filled in.

    `inactive` is None if there is no angle in 5 s epochs to find sleep from. `others` has the
    channels that shared the first decoding of a raw recording.
    """

    epochs: Epochs
    start: datetime
    protocol: GgirProtocol
    non_wear: Flags
    missing: Flags
    imputed: dict[str, Floats]
    inactive: Flags | None = None
    nights: tuple[Night, ...] = ()
    notices: tuple[Notice, ...]
    calibration_errors_mg: tuple[float, float] = (np.nan, np.nan)
    others: Epochs | None = None

    @property
    def invalid(self) -> Flags:
        return self.non_wear | self.missing

    @property
    def invalid_for_sleep(self) -> Flags:
        """A table may lack the angle where it has ENMO."""
        return self.invalid | np.isnan(self.epochs.channels["angle_z_deg"])

    @property
    def in_sleep_periods(self) -> Flags:
        periods = np.array([one.period for one in self.nights if one.bouts], np.intp).reshape(-1, 2)
        return marked(periods[:, 0], periods[:, 1], len(self.missing))

    @property
    def per_minute(self) -> int:
        return 60 // self.epochs.epoch_s


def score_like_ggir(
    recording: Recording | Epochs,
    protocol: GgirProtocol,
    task: str = GGIR_TASK,
    *,
    steps: bool = False,
    mad: bool = False,
) -> GgirScored:
    """`task` names what was asked for, in a refusal. No measure needs `mad`.

    Any steps share the first decoding.
    """
    others, of_request = request_for(recording, (), steps=steps)
    recording = replace(recording, metadata=recording.metadata.adding(of_request))
    if isinstance(recording, Epochs):
        return _score_table(recording, protocol, _site_warnings(recording.metadata, protocol))
    return score_first_pass(first_pass(recording, task, others), protocol, mad=mad)


def score_first_pass(first: FirstPass, protocol: GgirProtocol, *, mad: bool = False) -> GgirScored:
    """Decode the samples again with their calibration, and label the epochs."""
    notices = _site_warnings(first.raw.metadata, protocol)
    found = second_pass(first, protocol.wear_rule or 2023, mad)
    channels, per_block = found.epochs.channels, BLOCK_S // EPOCH_S
    off = invalid_blocks.non_wear(channels["still_axes"][::per_block]) & bool(protocol.wear_rule)
    clipped = channels["clipped_share"] > invalid_blocks.MOST_CLIPPED_SHARE
    if clipped.any():
        notices.append(Notice("ggir-clipped", clipped_s=EPOCH_S * int(clipped.sum())))
    gaps = np.isnan(channels["enmo_mg"] + channels["angle_z_deg"])
    if gaps.any():
        notices.append(Notice("ggir-gaps", missing_s=EPOCH_S * int(gaps.sum())))
    missing = gaps | clipped | (channels["failed"] > 0)
    epochs = replace(
        found.epochs, channels={name: v for name, v in channels.items() if name in DECIMALS}
    )
    fit = found.calibration
    return replace(
        _scored(epochs, protocol, np.repeat(off, per_block) & ~missing, missing, notices),
        calibration_errors_mg=(1_000 * fit.error_before_g, 1_000 * fit.error_after_g),
        others=first.others,
    )


def _site_warnings(metadata: Metadata, protocol: GgirProtocol) -> list[Notice]:
    warnings = conflict("site", protocol.site, metadata.site)
    if protocol.site not in (None, "wrist"):
        warnings.append(Notice("ggir-other-site", site=protocol.site))
    return warnings


def _score_table(table: Epochs, protocol: GgirProtocol, notices: list[Notice]) -> GgirScored:
    if 60 % table.epoch_s:
        raise MismatchError(
            table.metadata.source,
            f"the table has epochs of {table.epoch_s} s, and its measures need epochs that divide "
            "a minute",
            "export the table with shorter epochs, or use the raw recording",
        )
    main = table.channels["enmo_mg" if "enmo_mg" in table.channels else "mims"]
    marks = table.channels.get("wear")
    non_wear = np.zeros(len(main), bool) if marks is None or not protocol.wear_rule else marks < 0.5
    notices += _table_warnings(table, protocol)
    return _scored(table, protocol, non_wear, np.isnan(main) & ~non_wear, notices)


def _table_warnings(table: Epochs, protocol: GgirProtocol) -> Iterator[Notice]:
    if "wear" not in table.channels and protocol.wear_rule:
        yield Notice("table-wear-unknown")
    if "enmo_mg" in table.channels and table.epoch_s != EPOCH_S:
        yield Notice("table-epochs-not-5-s", epoch_s=table.epoch_s)


def _scored(
    epochs: Epochs, protocol: GgirProtocol, non_wear: Flags, missing: Flags, notices: list[Notice]
) -> GgirScored:
    if epochs.start is None:
        raise MismatchError(
            epochs.metadata.source,
            "the table has no clock, and its measures need the time of day",
            "add `read(start=...)`",
        )
    invalid, per_day = non_wear | missing, DAY_S // epochs.epoch_s
    filled = {
        name: imputed(values, invalid | np.isnan(values), per_day, DECIMALS[name])
        for name, values in epochs.channels.items()
        if name in ("enmo_mg", "angle_z_deg")
    }
    scored = GgirScored(
        epochs=epochs,
        start=epochs.start,
        protocol=protocol,
        non_wear=non_wear,
        missing=missing,
        imputed=filled,
        notices=about(epochs.metadata.source, [*epochs.metadata.notices, *notices]),
    )
    if "angle_z_deg" not in filled or epochs.epoch_s != EPOCH_S:
        return scored
    inactive = sustained_inactivity(filled["angle_z_deg"])
    nights = find_nights(epochs.start, filled["angle_z_deg"], inactive, scored.invalid_for_sleep)
    return replace(scored, inactive=inactive, nights=tuple(nights))
