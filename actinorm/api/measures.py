"""`label`, `find_rest`, `describe` and `summarize`: one recording's minutes and measures."""

from collections.abc import Sequence
from typing import Unpack

import pandas as pd

from actinorm.api.recordings import as_record, as_recording
from actinorm.core.errors import OptionError
from actinorm.core.keywords import checks_keywords, choose
from actinorm.core.notices import issue_warnings
from actinorm.core.records import Epochs, Recording, RecordingOrPath
from actinorm.measures import tables
from actinorm.measures.day_part_options import Weekend, Windows, day_parts
from actinorm.measures.ggir import tables as ggir_tables
from actinorm.measures.ggir.apply_protocol import GGIR_TASK, GgirScored, score_like_ggir
from actinorm.measures.ggir.protocol import follows_ggir, ggir_protocol
from actinorm.measures.settings import Settings, score_with


@checks_keywords
def label(
    recording: RecordingOrPath,
    *,
    protocol: str | None = None,
    epoch_s: int = 60,
    **settings: Unpack[Settings],
) -> pd.DataFrame:
    """Label each minute of a recording with wear, sleep, rest and intensity.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        Raw samples, or counts in epochs that divide a minute.
    protocol : str, optional
        "counts", the default, measures activity counts. "ggir" measures ENMO and the arm's angle
        as GGIR does, and needs raw samples. Its `wear` is "ggir-2023", "ggir-2013" or "none", its
        `cutpoints` are like "mg:40,100,400", and a valid day has 960 minutes. The keywords for
        counts do not apply to it. A table of ENMO or MIMS always follows GGIR's protocol.
    epoch_s : int
        The seconds in a row, which must divide a minute. A shorter row has its own counts, its own
        score if the sleep rule gives one, and otherwise the labels of its minute.
    age : float, optional
        The person's age in years, which chooses the cut-points. By default, the recording's.
    site : str, optional
        Where the device was worn: "hip", "wrist", ... By default, what the recording says.
    wear : str, optional
        The rule for non-wear: "choi", "troiano", "zero-run" or "none". The default is "troiano" at
        the hip and "choi" elsewhere. Parameters follow a colon: "choi:shortest_min=60,channel=vm".
    sleep : str, optional
        The rule that scores sleep, or "none". For ActiGraph counts: "sadeh" (the default),
        "cole-kripke" or "learned". For Actiwatch counts: "oakley" (the default), "oakley-low" or
        "oakley-high".
    rest : str, optional
        The rule that finds rest intervals: "learned" (the default), "threshold" (the default of
        release 0.1), "tudor-locke" or "none".
    diary : path or pandas.DataFrame, optional
        A table of when each rest began and ended. The diary replaces the rule for rest.
    diary_date_order : str, optional
        "dmy", "mdy" or "ymd", for a diary whose dates could be read either way.
    cutpoints : str or sequence of float, optional
        A published set's name, or bounds per minute like (100, 2020, 5999) or "vm:200,2690". The
        default depends on the site and the age.
    cutpoint_epoch_s : int, optional
        The epoch at which time at each level of intensity is counted. By default, the set's own.
    bouts : str, optional
        What makes a bout, like "mvpa_min=10,mvpa_tolerance_min=2,sedentary_min=30".
    valid_day_min : int, optional
        The minutes of wear that make a day valid. The default is 600.
    valid_days : int, optional
        The valid days that make a recording valid. The default is 4.
    days : str, optional
        "calendar" days (the default), or 24 h "blocks" from the start.
    coverage : float, optional
        The share of a minute that must be recorded for its counts to be scaled up to a whole
        minute. The default is 0.5.
    lfe : bool, optional
        Count raw samples with ActiGraph's low-frequency extension.
    fill_unworn : bool, optional
        In the daily totals of `summarize`, fill unworn and unrecorded time with the mean of the
        same clock time on the other valid days. No minute's label changes.

    Returns
    -------
    pandas.DataFrame
        Each minute's `time` and counts, with `wear`, `asleep` and `rest` (0 or 1) and `intensity`.
        A missing minute has no labels, and a minute that was not worn has no intensity. `asleep`
        is the sleep rule's own score, which calls a device on a table asleep, as ActiLife does.
        Under GGIR's protocol, `enmo_mg`, `mad_mg` and `angle_z_deg` replace the counts, `rest` is
        the sleep period, and `asleep` is sustained inactivity within that period.
        The table's `attrs` hold the `notes` and the `warnings`.

    Notes
    -----
    Wear (Choi 2011, Troiano 2008), sleep (Sadeh 1994, Cole 1992) and Tudor-Locke's periods equal
    ActiLife's. We depart from ActiLife in two ways. Missing minutes are stepped over. Off the hip,
    rest counts as worn unless a wear rule is named. Oakley's (1997) scores equal Actiware's. The
    learned rule of sleep is our own, and was trained on one watch at night in a laboratory.

    docs/ggir.md gives the sources of GGIR's protocol, and lists our departures from GGIR 3.3.

    Examples
    --------
    >>> import actinorm as an
    >>> minutes = an.label("examples/simulated_hip_week.csv", site="hip", age=35)
    >>> list(minutes.columns)
    ['time', 'axis1', 'axis2', 'axis3', 'vm', 'wear', 'asleep', 'rest', 'intensity']
    """
    recording = as_record(recording)
    like_ggir = _follows_ggir(recording, protocol)
    if epoch_s != 60 and (like_ggir or epoch_s not in range(1, 60) or 60 % epoch_s):
        cause = "GGIR's protocol labels minutes" if like_ggir else "it does not divide a minute"
        raise OptionError("epoch_s", cause, "leave it out, or give 15 or 30 for counts")
    if like_ggir:
        return _warned_of(
            ggir_tables.minutes_table(_like_ggir(recording, settings, mad=True)), recording
        )
    scored = score_with(as_recording(recording), settings, intensity=True)
    return _warned_of(tables.minutes_table(scored, int(epoch_s)), recording)


@checks_keywords
def find_rest(
    recording: RecordingOrPath, *, protocol: str | None = None, **settings: Unpack[Settings]
) -> pd.DataFrame:
    """Find the rest intervals of a recording, and measure the sleep within each.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        Raw samples, or counts in epochs that divide a minute.
    protocol : str, optional
        As in `label`.
    **settings
        The keywords of `label`. Above all, `rest` chooses the rule and `diary` replaces it. The
        rule "hdcza" is GGIR's, and needs raw samples.

    Returns
    -------
    pandas.DataFrame
        A row for each interval: `start`, `end`, `main` (1 for a night's main rest), the measures
        of its sleep, and `complete` (0 if a gap or an end of the recording cuts it short). The
        table's `attrs` hold the `notes` and the `warnings`.

    Notes
    -----
    The rule "threshold" smooths the counts and iterates a threshold, after
    Martín-Martínez et al. (2014), as cited in a thesis; we could not confirm the paper. We then
    refine each boundary on the unsmoothed counts. The default rule, "learned", is our own. At the
    wrist it moves those boundaries by a model of people's reports, finds naps by their stillness,
    and uses any sensor of contact or temperature. The rule "tudor-locke" gives ActiLife's periods.

    With "hdcza" (van Hees et al. 2018, Sci Rep 8:12975) a row is one night, from sleep onset to
    waking. The further columns `window_start` and `window_end` give the window that guided it, and
    `valid` says whether `summarize` uses the night. docs/ggir.md lists our departures from GGIR.

    Examples
    --------
    Two simulated days have steady movement, with stillness from 23:00 to 07:00 between them.

    >>> import actinorm as an
    >>> per_minute = [900] * 11 * 60 + ([0] * 19 + [200]) * 24 + [900] * 13 * 60
    >>> wrist = an.Counts.from_array(per_minute, epoch_s=60, start="2024-03-01T12:00", site="wrist")
    >>> (an.find_rest(wrist)["duration_min"] / 60).round().tolist()
    [8.0]
    """
    recording = as_record(recording)
    by_angle = str(settings.get("rest")).lower() == "hdcza"
    if by_angle or _follows_ggir(recording, protocol):
        nights = _like_ggir(recording, settings, "the hdcza method" if by_angle else GGIR_TASK)
        return _warned_of(ggir_tables.nights_table(nights), recording)
    scored = score_with(as_recording(recording), settings, intensity=False)
    return _warned_of(tables.rest_table(scored), recording)


@checks_keywords
def describe(
    recording: RecordingOrPath,
    *,
    radii_cps: Sequence[float] | None = None,
    **settings: Unpack[Settings],
) -> pd.DataFrame:
    """Compute the descriptors of a recording's counts, for each part of the day and each epoch.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        Raw samples, or counts. Counts in 1 s epochs give every descriptor.
    radii_cps : sequence of float, optional
        The radii of the central tendency measure, in counts per second. The default is the 15
        radii of the source.
    **settings
        The keywords of `label`.

    Returns
    -------
    pandas.DataFrame
        `segment, epoch_s, channel, feature, value`. The table's `attrs` hold the `notes` and the
        `warnings`.

    Notes
    -----
    The descriptors are those of Martín González (2017, thesis, Universidad de Valladolid):
    statistics, central tendency measures and word frequencies of the counts per second, averaged
    over blocks of 1 s to 15 min, in eight segments of the day. The source describes one day. We
    give the median over valid days or whole nights, and let no descriptor span a gap.

    Examples
    --------
    >>> import actinorm as an
    >>> day = an.Counts.from_array([60, 180] * 720, epoch_s=60, start="2024-03-01", site="hip")
    >>> table = an.describe(day).set_index(["segment", "epoch_s", "channel", "feature"])
    >>> float(table.loc[("day", 60, "axis1", "mean"), "value"])  # 120 a minute is 2 a second
    2.0
    """
    recording = as_recording(recording)
    scored = score_with(recording, settings, intensity=False)
    return _warned_of(tables.descriptors_table(scored, radii_cps), recording)


@checks_keywords
def summarize(
    recording: RecordingOrPath,
    *,
    by: str | None = None,
    steps: bool = False,
    protocol: str | None = None,
    windows: Windows = None,
    weekend: Weekend = None,
    **settings: Unpack[Settings],
) -> pd.DataFrame:
    """Measure a recording's wear, volume, intensity, bouts, sleep and 24-hour rhythm.

    Parameters
    ----------
    recording : Acceleration, Counts or path
        Raw samples, or counts in epochs that divide a minute.
    by : str, optional
        "day" gives every day's values. By default, daily measures are means over the valid days.
    steps : bool
        Add the metrics of `count_steps`, which need raw samples.
    protocol : str, optional
        As in `label`.
    windows : dict, str or list of str, optional
        Named spans of the clock, like {"school": "08:30-15:00"} or "school=08:30-15:00". Each adds
        metrics such as `school_mvpa_min`. A window may cross midnight.
    weekend : str, optional
        The days behind the metrics `weekend_...`. The default is "sat,sun".
    **settings
        The keywords of `label`.

    Returns
    -------
    pandas.DataFrame
        `metric, value, unit`, after a column `day` if `by` is given. A metric that the recording
        or the cut-points do not allow is missing, not zero. The table's `attrs` hold the `notes`
        and the `warnings`.

    Notes
    -----
    docs/metrics.md defines each metric, and docs/methods.md gives the source of each method.
    GGIR's protocol has metrics of its own, which docs/ggir.md sets beside GGIR's names.
    docs/parts-of-the-day.md gives the rules for weekdays, windows and filling.

    Examples
    --------
    Half an hour of a simulated day is above the 2,020 counts a minute of moderate activity.

    >>> import actinorm as an
    >>> per_minute = [0] * 480 + [300] * 870 + [3000] * 30 + [0] * 60
    >>> day = an.Counts.from_array(per_minute, epoch_s=60, start="2024-03-01", site="hip")
    >>> values = an.summarize(day, age=35).set_index("metric")["value"]
    >>> values[["wear_min", "mvpa_min"]].tolist()
    [900.0, 30.0]
    """
    by_day = by is not None and choose("by", by, ["day"]) == "day"
    parts = day_parts(windows, weekend)
    recording = as_record(recording)
    if _follows_ggir(recording, protocol):
        days = _like_ggir(recording, settings, steps=steps)
        return _warned_of(
            ggir_tables.summary_table(days, parts, by_day=by_day, steps=steps), recording
        )
    scored = score_with(as_recording(recording), settings, intensity=True, steps=steps, mims=True)
    return _warned_of(tables.summary_table(scored, parts, by_day=by_day, steps=steps), recording)


def _follows_ggir(recording: Recording | Epochs, protocol: str | None) -> bool:
    """A table of ENMO or MIMS has no counts, and so follows GGIR unless it is told not to."""
    return isinstance(recording, Epochs) if protocol is None else follows_ggir(protocol)


def _like_ggir(
    recording: Recording | Epochs,
    settings: Settings,
    task: str = GGIR_TASK,
    steps: bool = False,
    mad: bool = False,
) -> GgirScored:
    protocol = ggir_protocol(settings, recording.metadata.site)
    return score_like_ggir(recording, protocol, task, steps=steps, mad=mad)


def _warned_of(table: pd.DataFrame, recording: Recording | Epochs) -> pd.DataFrame:
    issue_warnings(table.attrs["warnings"], known=recording.metadata.notices)
    return table
