"""Notices from labelling a recording's minutes, and from measuring them."""

TOPIC = "Wear, rest, intensity and measures"

_SCALED = (
    "{minutes:,} {minutes:minute was/minutes were} only partly recorded. The counts of such a "
    "minute are scaled up from the part that was recorded."
)
_UNRECORDED = (
    "{unrecorded_s:duration} went unrecorded on {days} of the {valid_days} valid "
    "{valid_days:day/days}. Daily totals are too low if the person was up at those times."
)
_SLEEP_MODEL = (
    "The learned rule of sleep was trained on the vector magnitudes of one watch, worn on the "
    "wrist at night in a laboratory."
)
_NO_RHYTHM = "The 24-hour rhythm was not computed, because "
_NO_IS_OR_IV = "Interdaily stability and intradaily variability were not computed, because "
_NO_SRI = "The sleep regularity index was not computed, because "
_FOR_SITE = "The {cut_points} cut-points are for the {made_for}"
_FOR_AGES = "The {cut_points} cut-points are for ages {ages}"

_NO_SINGLE_MINUTES = (
    "The epochs of {epoch_s} s were spread evenly over their minutes, so times of wear and rest "
    "are known only to an epoch. Sleep scores, intensity and peaks need single minutes, and were "
    "not computed."
)

NOTES = {
    "epochs-not-single-minutes": _NO_SINGLE_MINUTES,
    "taken-from-recording": "The person's {fact}, {value}, was taken from the recording.",
    "wear-rule-default": "Non-wear was found with the default rule for this recording, {rule}.",
    "cut-points-used": "Intensity was classified with the {cut_points} cut-points ({citation}).",
    "cut-points-count-arm-movement": (
        "At the wrist, movement of the arm counts as activity, so hours of MVPA a day are usual. "
        "Do not compare these minutes with minutes at the hip, or with a guideline."
    ),
    "minutes-scaled-up": _SCALED,
    "unworn-time-filled": (
        "On average, {filled_min:.0f} minutes of wear a day were filled in from the same clock "
        "time on the other valid days."
    ),
    "sleep-model-limits": _SLEEP_MODEL
    + " It has not been checked by day, at home, or on patients.",
    "sleep-in-shorter-epochs": (
        "Sleep was scored in the file's {epoch_s} s epochs, which `label(epoch_s={epoch_s})` "
        "shows. A minute is asleep if over half of it is."
    ),
    "rest-not-found": "No rest interval was found in the recording.",
    "descriptors-epochs-too-long": (
        "The recording has {stored_epoch_s} s epochs, so it has no descriptors at {epochs_s} s."
    ),
    "descriptors-channels-absent": (
        "Descriptors of {channels} were not computed, because the recording has no such counts."
    ),
    "descriptors-vm-needs-seconds": (
        "Descriptors of the vector magnitude were not computed, because they need 1 s epochs."
    ),
    "descriptors-never-worn": "The device was never worn, so there are no descriptors.",
    "descriptors-no-clock": (
        "The recording has no clock, so there are no descriptors of the morning (wake_am) or the "
        "afternoon (wake_pm)."
    ),
    "descriptors-no-night": (
        "The recording holds no whole night, so there are no descriptors of rest."
    ),
    "descriptors-of-one-day": "The recording lasts about a day, so it was described as one day.",
    "descriptors-no-valid-day": (
        "The recording has no valid calendar day, so it was described as a whole."
    ),
}

WARNINGS = {
    "site-doubted": (
        "The counts look like those of the {likely_site}, but the wear site is given as the "
        "{site}. Check `site=...`. At the wrong site, percentiles of activity are far too {effect}."
    ),
    "epochs-very-long": (
        _NO_SINGLE_MINUTES + " Wear and rest have not been validated for epochs over 5 minutes."
    ),
    "recording-overruled": (
        "The recording gives the {fact} as {stored}, but {given} was given and is used instead."
    ),
    "lfe-not-applied": (
        "The file already holds counts, so the low-frequency extension (`lfe=True`) was not "
        "applied."
    ),
    "wear-rule-other-unit": (
        "The stop level of Troiano's non-wear rule is in ActiGraph counts, but this recording has "
        "{unit} counts."
    ),
    "cut-points-no-default": (
        "No default cut-points suit this recording's axes, its site ({site}) and the person's age, "
        "so intensity was not computed. Choose cut-points with `cutpoints=...`."
    ),
    "cut-points-no-default-for-unit": (
        "There are no default cut-points for {unit} counts, so intensity was not computed. Choose "
        "cut-points with `cutpoints=...`."
    ),
    "cut-points-other-site": _FOR_SITE + ", and give wrong minutes at the {site}.",
    "cut-points-site-unknown": (
        _FOR_SITE + ", and the wear site is not known. Give the site with `site=...`."
    ),
    "cut-points-other-age": _FOR_AGES + ", but the person is {age_years:g}.",
    "cut-points-age-unknown": (
        _FOR_AGES + ", and the person's age is not known. Give the age with `age=...`."
    ),
    "cut-points-without-lfe": (
        "The counts were made with the low-frequency extension, but most cut-points were derived "
        "without it."
    ),
    "cut-points-rescaled": (
        "The {cut_points} cut-points are for {made_for_s} s epochs, and were rescaled to "
        "{epoch_s} s. Rescaling changes the minutes at each level of intensity."
    ),
    "cut-points-rescaled-for-labels": (
        "Each minute was labelled with the {cut_points} cut-points rescaled to 60 s. "
        "`summarize()` counts the time at each level in {epoch_s} s epochs, so its totals differ."
    ),
    "enmo-calibration-unchecked": (
        "ENMO depends on the device's own calibration, which was not checked."
    ),
    "many-minutes-scaled-up": _SCALED,
    "sleep-model-other-site": _SLEEP_MODEL + " This recording is not known to be from the wrist.",
    "rest-taken-for-non-wear": (
        "The {rule} rule classed {rest_s:duration} of rest as non-wear. The default rule counts a "
        "still night as worn."
    ),
    "rest-mostly-non-wear": (
        "{intervals} rest {intervals:interval is/intervals are} almost all non-wear. The device "
        "may have been taken off then."
    ),
    "diary-entries-outside": (
        "{entries} of the diary's entries {entries:lies/lie} outside the recording, and "
        "{entries:was/were} left out."
    ),
    "descriptors-wake-includes-sleep": (
        "On {days} of the {described_days} {described_days:day/days} described, the device was "
        "worn round the clock and no rest was found. The descriptors of waking time then include "
        "any sleep. A sleep diary, given to `describe(diary=...)`, would mend that."
    ),
    "descriptors-other-unit": (
        "The descriptors and their radii are in {unit} counts, not in ActiGraph counts."
    ),
    "days-none-valid": (
        "No day has {valid_day_min} minutes of wear, so there are no daily means. "
        '`summarize(by="day")` shows each day, and `valid_day_min=...` lowers the requirement.'
    ),
    "days-too-few": (
        "The recording has only {valid_days} valid {valid_days:day/days}, and {needed_days} are "
        "required."
    ),
    "days-partly-unrecorded": (
        _UNRECORDED + " `fill_unworn=True` fills that time from the person's other days."
    ),
    "days-cannot-be-filled": _UNRECORDED + " No other valid day has those times to fill them from.",
    "window-never-recorded": (
        "No valid day recorded the whole of the window {window}, so the window has no means."
    ),
    "window-mostly-unworn": (
        "The device was worn for under half of the window {window} on {days} of its {used_days} "
        "{used_days:day/days}. The window's totals are too low if the person was up at those times."
    ),
    "sensor-faulty": (
        "The sensor seems faulty: {days} valid {days:day has/days have} over {minutes} minutes of "
        "{counts_per_minute:,} counts or more. Do not rely on the measures."
    ),
    "sedentary-includes-rest": (
        "The device was worn in bed, so sedentary time includes the time at rest (rest_min)."
    ),
    "rhythm-recording-too-short": _NO_RHYTHM + "the recording is shorter than {needed_h} hours.",
    "rhythm-never-worn": _NO_RHYTHM + "the device was never worn.",
    "rhythm-device-usually-off": _NO_RHYTHM + "the device was usually off {when}.",
    "rhythm-counts-usually-missing": _NO_RHYTHM + "the counts are usually missing {when}.",
    "rhythm-device-off-most-days": (
        _NO_RHYTHM + "the device was off on most nights or days, for {shortest_h} hours or more."
    ),
    "rhythm-device-off-too-long": (
        _NO_RHYTHM + "the device was off for {off_h_per_day:.1f} hours a day, perhaps at night."
    ),
    "rhythm-counts-constant": _NO_RHYTHM + "the counts never vary.",
    "rhythm-no-clock": (
        "The start times of M10 and L5 and the cosinor's peak time were not computed, because the "
        "recording has no clock."
    ),
    "rhythm-hours-too-few": _NO_IS_OR_IV + "the device was worn for too few successive hours.",
    "rhythm-hours-constant": _NO_IS_OR_IV + "the hourly means never vary.",
    "rhythm-days-too-few": (
        "Interdaily stability was not computed, because it needs {needed_days} days of wear."
    ),
    "rhythm-window-missing": (
        "{window} and the relative amplitude were not computed, because most of the minutes of "
        "{window} are missing."
    ),
    "rhythm-day-flat": "M10 and L5 have no start time, because the average day is flat.",
    "cosinor-flat": "The cosinor has no peak time, because the fitted cosine is flat.",
    "sleep-regularity-days-too-few": (
        _NO_SRI + "it needs {needed_pairs} pairs of successive days of wear."
    ),
    "sleep-regularity-no-sleep": _NO_SRI + "no sleep or rest was found.",
    "sleep-regularity-no-wake": _NO_SRI + "no waking time was found.",
    "entropy-no-repeats": (
        "Sample entropy was not computed, because no pattern of three successive bins repeats."
    ),
    "dfa-spans-too-few": (
        "The fluctuation exponent (DFA) was not computed, because it needs {needed_spans} unbroken "
        "spans of {span_min} minutes in which the counts vary."
    ),
}
