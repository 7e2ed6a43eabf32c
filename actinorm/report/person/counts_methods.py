"""A protocol of counts, in sentences ready to cite."""

from collections.abc import Iterator, Sequence

from actinorm.core.records import ACTIGRAPH
from actinorm.core.wording import listed
from actinorm.measures.descriptors import Descriptors
from actinorm.measures.protocol import Protocol
from actinorm.report import words
from actinorm.scoring.cut_points import LEVELS, CutPoints
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.oakley import THRESHOLDS
from actinorm.scoring.rest import Threshold
from actinorm.scoring.wear import Choi, Troiano, WearRule, ZeroRun

_SLEEP_RULES = {
    "sadeh": "the Sadeh rule, as in ActiLife",
    "cole-kripke": "the Cole-Kripke rule, as in ActiLife",
    "learned": "actinorm's logistic regression on the surrounding counts, which was fitted to "
    "polysomnography (Walch et al. 2019)",
    **{
        name: f"Oakley's rule with a wake threshold of {threshold}, as in Actiware"
        for name, threshold in THRESHOLDS.items()
    },
}
_FROM_OTHER_DAYS = "time was filled with the mean of the same clock time on the other valid days."
_FILLED = {
    "none": "",
    "unrecorded": f" In their totals, unrecorded {_FROM_OTHER_DAYS}",
    "unworn": f" In their totals, unworn and unrecorded {_FROM_OTHER_DAYS}",
}


def processing(protocol: Protocol, ages_years: Sequence[int]) -> str:
    """Only the cut-points for `ages_years` are given."""
    used = dict.fromkeys(protocol.cut_points_at(age) for age in sorted(ages_years))
    parts = [
        *_counts(protocol),
        _wear(protocol.wear),
        *_rest(protocol),
        _days(protocol),
        *(_cut_points(bounds, len(used) > 1) for bounds in used if bounds),
        *(_levels(protocol) if any(used) else ()),
        *(_descriptors(protocol.descriptors, protocol) if protocol.descriptors else ()),
    ]
    return " ".join(parts)


def _counts(protocol: Protocol) -> Iterator[str]:
    site = f" at the {protocol.site}" if protocol.site else ""
    if protocol.unit == ACTIGRAPH:
        yield (
            f"Activity{site} was measured in ActiGraph counts (Neishabouri et al. 2022), summed "
            "into minutes. The protocol calls for the "
            f"{'low-frequency extension' if protocol.lfe else 'normal filter'}, which is applied "
            "to raw acceleration; stored counts are used as they are."
        )
    else:
        yield f"Activity{site} was measured in {protocol.unit} counts, summed into minutes."
    if protocol.least_coverage < 1:
        yield (
            f"A minute with at least {100 * protocol.least_coverage:g}% of its data was scaled up "
            "from that part, and any other was missing."
        )
    else:
        yield "A minute that lacked any of its data was missing."
    if protocol.spurious_from_cpm:
        yield (
            f"Minutes of {words.number(protocol.spurious_from_cpm)} counts or more "
            f"({words.CHANNELS[protocol.channel]}) were spurious and treated as missing."
        )


def _wear(rule: WearRule) -> str:
    if not isinstance(rule, Troiano | Choi | ZeroRun):
        return "Every recorded minute was taken as worn."
    run = f"Non-wear was {rule.shortest_min} min or more"
    channel = words.CHANNELS[rule.channel]
    if isinstance(rule, ZeroRun):
        return f"{run} of unbroken zero counts ({channel}; after Flórez Parra 2015)."
    if isinstance(rule, Choi):
        return (
            f"{run} of zero counts ({channel}), allowing {rule.spike_tolerance_min} min of "
            f"movement with {rule.window_min} min of zeros on both sides (Choi et al. 2011, as "
            "ActiLife applies it)."
        )
    threshold = rule.activity_threshold_cpm
    still = f"at most {threshold:g} counts/min" if threshold else "zero counts"
    if rule.zero_from_cpm is not None:
        still += f", or {words.number(rule.zero_from_cpm)} counts/min or more"
    epochs = f", judged in {rule.epoch_s} s epochs" if rule.epoch_s != 60 else ""
    return (
        f"{run} of {still} ({channel}{epochs}), allowing {rule.spike_tolerance_min} min "
        f"{'in a row' if rule.consecutive_spikes else 'in all'} of up to "
        f"{words.number(rule.stop_level_cpm)} counts/min (Troiano et al. 2008, as ActiLife "
        "applies it)."
    )


def _rest(protocol: Protocol) -> Iterator[str]:
    if protocol.sleep:
        yield f"Sleep was scored by {_SLEEP_RULES[protocol.sleep]}."
    if not (rule := protocol.rest):
        return
    if isinstance(rule, Threshold):
        yield (
            f"Rest of {rule.shortest_min} min or more was found by an iterated threshold on log "
            f"counts smoothed over {rule.smoothing_min} min, joining rests up to "
            f"{rule.longest_awakening_min} min apart (after Martín-Martínez et al. 2014, with "
            "actinorm's own parameters)."
        )
    else:
        yield (
            f"Rest began with {rule.bedtime_min} min of sleep, ended with {rule.wake_min} min of "
            f"wake, and lasted {rule.shortest_min} to {rule.longest_min} min (the Tudor-Locke "
            "rule, as in ActiLife)."
        )
    if isinstance(rule, Learned) and protocol.site in ("wrist", None):
        yield (
            "At the wrist, each night's edges were then moved by actinorm's model of reported bed "
            "times, and naps were still spells with a sign of wear."
        )
    if protocol.rest_is_worn:
        yield "Rest counted as worn."


def _days(protocol: Protocol) -> str:
    day = "midnight to midnight" if protocol.days == "calendar" else "24 h blocks from the start"
    most = protocol.most_spurious_min
    return (
        f"A day ({day}) was valid with {protocol.valid_day_wear_min:,} min of wear or more"
        f"{'' if most is None else f' and at most {most} spurious minutes'}; the reference "
        f"required {words.count(protocol.fewest_valid_days, 'valid day')}. Daily measures are "
        "means over the valid days." + _FILLED[protocol.fill]
    )


def _cut_points(bounds: CutPoints, with_ages: bool) -> str:
    unit = "mg" if bounds.channel == "enmo" else f"counts per {bounds.epoch_s} s"
    levels = [
        f"{level.replace('_', ' ')} from {words.number(bound, 4)}"
        for level, bound in zip(LEVELS[1:], bounds.bounds, strict=True)
        if bound is not None
    ]
    first, below = bounds.age_from_years, bounds.age_below_years
    ages = f"ages {first} to {below - 1}" if below else f"ages {first} and over"
    ages = f"age {first}" if below == first + 1 else ages
    return (
        f"Intensity{f' at {ages}' if with_ages or below == first + 1 else ''} was "
        f"{listed(levels)} {unit} ({words.CHANNELS[bounds.channel]}; "
        f"{bounds.citation or bounds.name})."
    )


def _levels(protocol: Protocol) -> Iterator[str]:
    if protocol.cut_point_epoch_s != 60:
        yield f"Time per level was counted in {protocol.cut_point_epoch_s} s epochs."
    if protocol.rest:
        yield f"Rest was {'included in' if protocol.levels_in_rest else 'left out of'} the levels."
    bouts = protocol.bouts
    yield (
        f"A bout of moderate or vigorous activity (MVPA) lasted {bouts.mvpa_min} min or more, with "
        f"at most {bouts.mvpa_tolerance_min} easier minutes in any {bouts.mvpa_min}; a long "
        f"sedentary bout, {bouts.sedentary_min} min or more."
    )


def _descriptors(wanted: Descriptors, protocol: Protocol) -> Iterator[str]:
    yield (
        "Descriptors (Martín González 2017) were computed on mean counts per second in blocks of "
        f"{listed(map(str, wanted.epochs_s))} s "
        f"({listed(words.CHANNELS[name] for name in wanted.channels)}), as far as the "
        "recording allowed, for these parts of the day: "
        f"{listed(words.SEGMENTS[name].lower() for name in wanted.segments)}. Each is the "
        "median over valid days or whole nights; a recording of about one day was described whole."
    )
    if protocol.describes_short_recordings:
        yield "So was one with no valid day."
