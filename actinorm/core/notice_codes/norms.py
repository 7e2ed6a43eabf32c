"""Notices from comparing people with a reference, and from fitting a reference.

Where a notice concerns many measures or columns, one fact lists them all, and the fact `shown`
names the few that the sentence has room for.
"""

TOPIC = "References"

_REFERENCES = "the {references} {references:reference/references}"
_MODELS_DIFFER = (
    "The people in " + _REFERENCES + " wore the {reference_devices}. Models and generations of "
    "device differ, most of all in sedentary time and light activity."
)
_WITHIN_A_WEEK = (
    "Change is judged against the variation of days within a week. Over months, seasons and "
    "circumstances add to that, so change is flagged more often than 1 time in 20."
)
_ROWS_WITHOUT_RESULT = "{rows:,} {rows:row has/rows have} no result, because "

NOTES = {
    "reference-fills-unrecorded": (
        "For {reference}, only unrecorded time was filled in. Non-wear was left as it is, because "
        "that of the reference's people was not filled."
    ),
    # Comparing a recording. Every code that starts with "reference-not-used" means just that.
    "reference-not-used": "The {reference} reference was not used, because {cause}.",
    "reference-not-used-age": (
        "The {reference} reference was not used, because it covers ages {first_age_years:g} to "
        "{last_age_years:g} and the person is {age_years}."
    ),
    "reference-not-used-axis": (
        "This recording has no {channel_name} counts, so it could not be compared with the "
        "{reference} reference."
    ),
    "reference-not-used-raw": (
        "This file has only counts. The device's raw file would add norms for {measures}."
    ),
    "reference-steps-too-slow": (
        "Steps were not compared, because the recording has {rate_hz:.3g} samples a second. The "
        "reference's step counter needs {least_hz} or more."
    ),
    "reference-measures-absent": (
        "The {reference} reference has {measures:,} {measures:measure/measures}, of which "
        "{absent:,} could not be computed from this recording."
    ),
    # Change between two recordings.
    "change-allows-for-ageing": (
        "The person is taken to be {before_years} at the first recording and {after_years} at the "
        "second. Each is compared with people of that age."
    ),
    "change-within-week-variation": _WITHIN_A_WEEK,
    "change-variation-unknown": (
        "{measures:,} {measures:measure has/measures have} no verdict on change, because "
        + _REFERENCES
        + " {references:does/do} not say how much {measures:it varies/they vary} from day to day."
    ),
    # Importing a published table.
    "import-parameters-used": (
        "The table's {law} parameters give its printed centiles within {misfit_percent:.2g}%. They "
        "were used for the centiles that are not printed."
    ),
    # Scoring a table of measures.
    "scores-protocol-assumed": (
        "The values are assumed to have been measured under the protocol of the {reference} "
        "reference. The command `actinorm reference show` prints that protocol."
    ),
    "scores-people-excluded": (
        "{people:,} {people:row was/rows were} left out, as excluded by the cohort or as a later "
        "visit of someone who is already counted."
    ),
    "scores-few-days": (
        "{rows:,} {rows:row has/rows have} fewer than the {needed_days} valid days that the "
        "{reference} reference required, and {rows:was/were} compared with what so few days look "
        "like."
    ),
    "scores-values-missing": "{values:,} {values:value is/values are} missing.",
    "scores-are-bounds": (
        "{values:,} {values:value lies/values lie} beyond the outermost centiles of the "
        "{reference} reference. The percentile and z of such a value are those of the outermost "
        "centile, and the true ones are more extreme."
    ),
}

WARNINGS = {
    # Any use of a reference.
    "reference-caution": 'The {reference} reference comes with this caution: "{caution}"',
    "reference-provisional": (
        "The {reference} reference is provisional. Its sample is too small or too narrow to be a "
        "norm."
    ),
    # Comparing a recording.
    "reference-filter-unknown": (
        "The recording does not say whether the low-frequency extension was on. The extension was "
        "{state} in " + _REFERENCES + "."
    ),
    "reference-filter-differs": (
        "The recording was counted {recording_had} the low-frequency extension, and "
        + _REFERENCES
        + " {reference_had} it. The difference {effect} sedentary time. Use the raw recording, "
        "which can be counted to match."
    ),
    "reference-device-differs": "This recording's device is the {device}. " + _MODELS_DIFFER,
    "reference-device-unknown": (
        "The recording does not say which model of device was worn. " + _MODELS_DIFFER
    ),
    "reference-axis-assumed": (
        "The recording's {axis} axis is assumed to be ActiGraph's axis1, which is vertical at the "
        "hip and runs along the forearm at the wrist. If another axis points that way, put that "
        "axis first in `read(axes=...)`."
    ),
    "reference-site-unknown": (
        "The {reference} reference does not say where its people wore the device, so the wear site "
        "could not be checked."
    ),
    "reference-lacks-sex": "Nobody in the {reference} reference is {sex}.",
    "reference-needs-whole-days": (
        "The recording has {worn_s:duration} of wear and no whole day, so daily measures and the "
        "24-hour rhythm were not computed. The references describe whole days. A short recording "
        "differs from a whole day by chance, and by what the person was doing at the time."
    ),
    "reference-needs-more-days": (
        "The recording has only {valid_days} valid {valid_days:day/days}, and the {reference} "
        "reference required {needed_days}. Fewer days vary more. For some measures the reference "
        "cannot allow for that, so their percentiles are extreme too often."
    ),
    "reference-few-days": (
        "The recording has only {valid_days} valid {valid_days:day/days}, and the {reference} "
        "reference required {needed_days}. It was compared with what so few days look like, and "
        "its intervals are wide."
    ),
    "reference-spurious-minutes": (
        "{minutes:,} {minutes:minute/minutes} of {counts_per_minute:,.0f} counts or more "
        "{minutes:was/were} left out as spurious, as in the {reference} reference."
    ),
    "reference-needs-clock": (
        "The recording has no clock, so its days are blocks of 24 h from its start, and not "
        "calendar days. Give the start with `read(start=...)`."
    ),
    "reference-worn-awake-only": (
        "The device was worn for {worn_h:.0f} h a day, but the people in the {reference} reference "
        "wore theirs mostly while awake. The hours of sleep raise sedentary_min and lower "
        "counts_per_minute."
    ),
    "reference-measures-unknown": (
        "{measures:,} {measures:measure/measures} of the {reference} reference, such as "
        "{example!r}, {measures:was/were} left out. This release cannot compute "
        "{measures:that measure/those measures} from a recording."
    ),
    "percentile-is-bound": (
        "The value of {metric} is {side} P{percentile:g}, the outermost centile of the {reference} "
        "reference. The true percentile and z are more extreme than those given."
    ),
    # Change between two recordings.
    "change-over-months": "The recordings are {apart_days:,.0f} days apart. " + _WITHIN_A_WEEK,
    "change-dates-unknown": (
        "A recording has no clock, so the time between the two is unknown. The person is taken to "
        "be {age_years} at the second. If not, give `age_after=...`."
    ),
    "change-many-years-apart": (
        "The two clocks put the recordings {apart_years:.0f} years apart. If a device's clock was "
        "wrong, give the age at the second recording with `age_after=...`."
    ),
    "change-order-reversed": (
        "The second recording starts {apart_s:duration} before the first. Check the order of the "
        "files, since the change runs from the first to the second."
    ),
    "change-devices-differ": (
        "The first recording is from the {before}, and the second from the {after}. A difference "
        "between the devices would look like a change in the person."
    ),
    # Any table of measures.
    "measure-values-impossible": (
        "{values:,} {values:value/values} of {metric}, such as {example:g}, {values:is/are} "
        "impossible and {values:was/were} left out."
    ),
    "measure-value-may-mean-missing": (
        "{value:g} in the column {metric} was taken as a real value. If {value:g} stands for a "
        "missing value, empty those cells."
    ),
    # Scoring a table of measures.
    "scores-days-too-few": (
        "{rows:,} {rows:row has/rows have} fewer than the {needed_days} valid days that the "
        "{reference} reference required. Fewer days vary more, so extreme percentiles occur too "
        "often."
    ),
    "scores-sex-unknown": _ROWS_WITHOUT_RESULT + "the sex is missing or not understood.",
    "scores-age-unknown": _ROWS_WITHOUT_RESULT + "the age is missing or impossible.",
    "scores-not-covered": (
        "{rows:,} {rows:row lacks/rows lack} some or all results, because the {reference} "
        "reference does not cover the person's age or sex."
    ),
    "scores-are-distances": (
        "The {reference} reference gives only a centre and a spread for each measure. So z is the "
        "distance from that centre, and there is no percentile."
    ),
    # Verifying a reference in a local sample.
    "verification-ignores-weights": (
        "The table's survey weights or clusters were ignored. Everyone counts equally."
    ),
    "verification-too-few-people": (
        "Some measures have no verdict, because a verdict needs {needed_people} people with a "
        "value."
    ),
    "verification-no-limits": (
        "The reference has no 95% limits for some measures. For those, only the shift in z is "
        "given."
    ),
    "verification-weak": (
        "A verdict from {people} people is weak evidence. A reference that suits fails "
        "{suited_fails_percent:.0f}% of the time. A reference that flags twice too many people "
        "fails only {unsuited_fails_percent:.0f}% of the time. Limits that are too wide go "
        "unnoticed."
    ),
    # Fitting a reference.
    "fit-columns-not-metrics": (
        "actinorm does not compute {shown} from a recording. The reference can score "
        "{columns:that column/those columns} with `percentiles()`, but not with `compare()`."
    ),
    "fit-columns-not-numbers": (
        "The {columns:column/columns} {shown} {columns:does/do} not hold numbers, and "
        "{columns:was/were} not fitted."
    ),
    "fit-people-left-out": "{people:,} {people:person was/people were} left out: {reason}.",
    "fit-values-missing": (
        "{values:,} {values:value/values} of {shown} {values:is/are} missing. A person with a "
        "missing value was left out of that measure only."
    ),
    "fit-too-few-people": (
        "There are no {sex} centiles of {shown}, because fewer than {needed_people} such people "
        "have a value."
    ),
    "fit-provisional": (
        "The reference is marked as provisional, because it has fewer than {needed_people} people "
        "of a sex."
    ),
    "fit-site-unknown": (
        "The wear site is unknown, so `compare()` cannot check that a recording was made at the "
        "same site. Give the site with `site=...`."
    ),
    "fit-units-assumed": (
        "The counts are assumed to be ActiGraph counts. If they are another maker's, name the "
        "maker with `units=...`."
    ),
    "fit-settings-assumed": (
        "The measures are assumed to have been made with the defaults of `summarize()`, among them "
        "the {wear_rule} rule for non-wear. If other options were used, give those options."
    ),
    "fit-cut-points-assumed": (
        "The minutes at each level of intensity are assumed to follow the default cut-points, "
        "{cut_points}. If others were used, give them with `cutpoints=...`."
    ),
    "fit-cut-points-unknown": (
        "No cut-points are known for ages {first_age_years} to {last_age_years}, so `compare()` "
        "cannot measure intensity at those ages. Give the cut-points that were used with "
        "`cutpoints=...`."
    ),
    "fit-cut-points-other-ages": (
        "The {cut_points} cut-points are for ages {ages}, but the table has people of other ages."
    ),
    "fit-cut-point-epoch-assumed": (
        "The minutes at each level of intensity are assumed to have been counted in {epoch_s} s "
        "epochs. If the recordings had longer epochs, give `cutpoint_epoch_s=60`."
    ),
    # Importing a published table. The reference also stores the last sentence, as a caution.
    "import-protocol-assumed": (
        "The table does not say how people were measured. `compare()` will use the {protocol} "
        "protocol with the options given here, and otherwise with its defaults. Check these "
        "against the paper, or take another reference's protocol with `like=...`."
    ),
    "import-sex-unknown": (
        "The rows whose sex is {words} were left out. If such a word means one sex, say which with "
        "`sex_codes=...`."
    ),
    "import-parameters-disagree": (
        "The table's parameters miss its printed centiles by up to {misfit_percent:.0f}%, so only "
        "the printed centiles were used."
    ),
    "import-tau-assumed": (
        "The column tau is assumed to hold the degrees of freedom of a Box-Cox t law. If the table "
        "gives their logarithm, name the column log_tau."
    ),
    "import-no-limits": (
        "The table runs only from P{first_percent:g} to P{last_percent:g}, so it has no 95% "
        "limits. A value beyond those centiles gets a flag only with a narrower central share."
    ),
    # The fitted reference also stores these five sentences, as its cautions.
    "fit-sexes-pooled": "For {shown}, the sexes are pooled, so the centiles ignore sex.",
    "fit-ages-pooled": (
        "For {shown}, there are so few {group} that their ages are pooled. Those centiles ignore "
        "age."
    ),
    "fit-no-limits": (
        "For {shown}, there are too few {group} to give 95% limits. An extreme value gets no flag, "
        "and its percentile is only a bound."
    ),
    "fit-limits-rough": (
        "For {shown}, there are few {group} over many ages. Those limits are rough, most of all at "
        "the youngest and the oldest ages."
    ),
    "fit-ages-without-centiles": "For {shown}, some ages have too few {group} to give centiles.",
}
