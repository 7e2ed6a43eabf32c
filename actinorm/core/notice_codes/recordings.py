"""Notices from reading a device's file, and from applying the options for reading."""

TOPIC = "Reading a device's file"

_HOUR_CHANGE = "The times go {direction} an hour on {date}"
_NOT_CALIBRATED = "The recording was not calibrated, because "
_NOT_USED = "`read({option}=...)` was not used, because "

NOTES = {
    # Several files, and a study's period
    "files-joined": "{files:,} files were joined into one recording, in the order of their clocks.",
    "files-epochs-moved": (
        "The epochs of {file} were moved by {moved_s:.0f} s, to line up with those of the first "
        "file."
    ),
    "study-period": "Only the time from {begin} up to {end} was kept.",
    "wear-log-rows-skipped": (
        "{rows:,} {rows:row/rows} of the wear log {rows:is/are} of sleep or of wear, and "
        "{rows:was/were} not taken as a removal."
    ),
    "wear-log-applied": (
        "The wear log has {removals:,} {removals:removal/removals} within the recording. That "
        "time, {off_s:duration} in all, is treated as missing."
    ),
    # Archives
    "archive-member-read": "{member} was read from the archive.",
    # Clocks
    "clock-zone-assumed": "The device's clock was taken to show {zone} time at the start.",
    "clock-ran-on-utc": "The device's clock ran on UTC, from {start}.",
    "clock-zone-unreadable": "The header gives no readable time zone.",
    "clock-drift-not-corrected": (
        "The device's clock had drifted by {drift_s:g} s when the recording was downloaded. The "
        "drift was not corrected."
    ),
    "clock-change-bridged": _HOUR_CHANGE + ", while the epochs run on without a break.",
    # Raw samples
    "rate-measured": (
        "The nominal rate is {nominal_hz:g} Hz, but the times of the first {span_s:duration} give "
        "{rate_hz:.2f} Hz. The samples were placed by their times."
    ),
    "rate-not-checked": (
        "Too few blocks of samples follow each other to check the nominal rate of "
        "{nominal_hz:g} Hz."
    ),
    "rate-differs-from-header": (
        "The nominal rate is {nominal_hz:g} Hz, but the times of the pages give {rate_hz:.6g} Hz."
    ),
    "pages-off-rate": (
        "The times of {pages:,} {pages:page/pages} of samples are off the even rate. The samples "
        "follow those times to within {resolution_s} s, which is the resolution of the times."
    ),
    "last-sample-incomplete": "The file ends inside a sample, which was left out.",
    "gt3x-layout": "The samples are stored in log.bin.",
    "gt3x-old-layout": "The samples are stored in activity.bin, which is the old layout.",
    "gt3x-calibration-applied": "The samples were calibrated with the file's calibration.json.",
    "gt3x-axes-rotated": ("Firmware 1.6.0 stored the x and y axes rotated. They were turned back."),
    "actilife-axes-named": "The raw columns Axis1, Axis2 and Axis3 were read as y, x and z.",
    "actilife-axes-old-order": (
        "ActiLife {release} writes raw columns in the order y, x, z, and they were read so."
    ),
    "activpal-scale": (
        "The activPAL's values were converted to g as (value - {offset:g}) / {scale:.5g}."
    ),
    "shimmer-wide-range": (
        "The Shimmer has two accelerometers. The wide-range one was read, because the low-noise "
        "one stops at 2 g. `read(columns=...)` chooses the other."
    ),
    "empatica-scale": "The values are in steps of 1/{steps_per_g} g, and stop at 2 g.",
    "calibration-applied": (
        "The recording was calibrated to gravity on {orientations} still orientations. The error "
        "fell from {error_before_mg:.1f} to {error_after_mg:.1f} mg. The x, y and z axes had gains "
        "of {gains:.4f}, and offsets of {offsets_mg:+.1f} mg."
    ),
    # Stored epochs
    "epoch-from-code": "The epoch code {epoch_code} in the header was taken to mean {epoch_s} s.",
    "epoch-code-unknown": (
        "The epoch code {epoch_code!r} in the header is not known, so `read(epoch_s=...)` was used."
    ),
    "epochs-marked-off-wrist": (
        "The file marks {missing_s:duration} as off the wrist. That time was taken as missing."
    ),
    "epochs-marked-excluded": (
        "The file marks {missing_s:duration} as excluded. That time was taken as missing."
    ),
    "event-rows-moved": (
        "{rows:,} {rows:row/rows} with an event {rows:was/were} stamped part-way into an epoch, "
        "and {rows:was/were} assigned to that epoch."
    ),
    "actilife-columns-from-mode": (
        "The columns have no names. By the mode in the header, each epoch begins with {channels}."
    ),
    "acttrust-counts-are-pim": "The counts are those of the PIM column.",
    "acttrust-regrouped": (
        "The device counted in epochs of {interval_s:g} s, which the export regrouped into "
        "{epoch_s:g} s. Such an export stamps each epoch with its last second, and the times are "
        "kept as written. `read(start=...)` moves them."
    ),
    "geneactiv-epochs": (
        "The file holds summaries of epochs, so its SVM was read as counts in a unit of its own. "
        "The times are kept as written. ActiGraph counts need the .bin file or the raw export."
    ),
    "epochs-change-phase": (
        "In {places:,} {places:place/places}, the step from one row to the next is not a whole "
        "number of epochs of {epoch_s} s. Later rows were assigned to the nearest epoch."
    ),
    "awd-age-not-used": "The {text} in the header may be an age, but was not used.",
    "motionwatch-unit": "The file gives the unit of its counts as {unit}.",
}

WARNINGS = {
    "actiware-other-threshold": (
        "Actiware scored this export with a wake threshold of {threshold:g}, and our default "
        'is 40. `sleep="oakley-low"` uses 20, and `sleep="oakley-high"` uses 80.'
    ),
    # Several files, and a study's period
    "files-leave-gaps": "{missing_s:duration} between the files is missing.",
    "files-far-apart": (
        "Two of the files are {gap_s:duration} apart, and were joined into one recording. Check "
        "that they are of one person and one visit."
    ),
    "files-devices-differ": (
        "The files come from more than one device: {devices}. They are treated as one, also in "
        "GGIR's calibration."
    ),
    "files-offsets-differ": (
        "The files have different offsets from UTC, and all times are given in that of the first. "
        "If the clocks changed, name the zone with `read(tz=...)`."
    ),
    "folder-file-skipped": "{file} in the folder was left out, because {cause}.",
    "wear-log-outside": (
        "{removals:,} of the wear log's removals {removals:lies/lie} outside the recording. Check "
        "the log's dates."
    ),
    # Archives
    "archive-cut-off": "The archive is cut off, and whatever followed the cut is lost.",
    "archive-content-lost": "{share:.0%} of the archive's content lay beyond the cut.",
    "archive-checksum-failed": (
        "The archive fails its checksum. Only the records that pass their own checksums were used."
    ),
    # Options
    "option-set-by-format": _NOT_USED + "the {format} format settles that itself.",
    "option-needs-clock": _NOT_USED + "the file has no clock. Add `read(start=...)`.",
    "option-needs-counts": _NOT_USED + "the file holds raw acceleration, not counts.",
    "option-needs-raw": _NOT_USED + "the file holds epochs, not raw acceleration.",
    "option-set-by-model": _NOT_USED + "the device model maps the axes itself.",
    # Clocks
    "clock-is-utc": (
        "The file's times are in UTC, so its days are UTC days. Give the local time zone with "
        "`read(tz=...)`."
    ),
    "clock-offset-differs": (
        "The device's clock started at {start}, which is {local_time} in {zone}. If the clock "
        "showed local time, give the same zone with `read(clock_tz=...)`."
    ),
    "clock-change-needs-zone": (
        _HOUR_CHANGE + ", but later epochs are labelled as before the change. Name the time zone "
        "with `read(tz=...)`."
    ),
    "date-order-misdeclared": (
        "The header declares dates in the order {declared}, but the dates are in the order {order}."
    ),
    "more-active-at-night": (
        "The recording shows more movement at night than by day {clock}. Unless the person works "
        "nights, check `read(tz=...)`, `read(clock_tz=...)` and `read(start=...)`."
    ),
    # Damage
    "file-damaged": (
        "The file is damaged in {places:,} {places:place/places}, and {lost_s:duration} of samples "
        "is lost."
    ),
    "file-damaged-to-end": (
        "The file is damaged in {places:,} {places:place/places}. The end of the recording is "
        "lost, and its length is not known. Before that, {lost_s:duration} of samples is lost."
    ),
    "file-cut-off": "The file is cut off, and about {lost_s:duration} of the recording is lost.",
    "file-end-damaged": (
        "The end of the file is cut off or damaged, and at least {lost_s:duration} of samples is "
        "lost."
    ),
    "file-shorter-than-header": (
        "The file holds {lost_s:duration} less than its header says. The file is cut off, or only "
        "a part of the recording was exported."
    ),
    "file-read-up-to-damage": (
        "Only the part before the damage was read, because the times after the damage are not "
        "known. About {lost_s:duration} or more is lost."
    ),
    "epochs-read-up-to-damage": (
        "The file is damaged at epoch {epoch:,}. Later epochs were not read, because their times "
        "are not known. About {lost_s:duration} or more is lost."
    ),
    "values-read-up-to-damage": (
        "The file was read only up to {example!r}, which is not a number. About {lost_epochs:,} "
        "later {lost_epochs:epoch is/epochs are} lost."
    ),
    "avro-blocks-damaged": (
        "{blocks:,} {blocks:block/blocks} of the file {blocks:is/are} damaged or cut off, and "
        "{blocks:its/their} samples are lost."
    ),
    "database-damaged": "The database is damaged, and was read only up to the damage.",
    "last-line-unfinished": "The last line has no line end, so its last number may be cut short.",
    "gt3x-info-lost": (
        "The archive's info.txt is lost, so the start and the rate were taken from log.bin."
    ),
    "motionwatch-cut-off": (
        "The file is cut off or damaged after {read_s:duration} of counts. Up to "
        "{lost_s:duration} is lost."
    ),
    "motionwatch-end-lost": (
        "The file is cut off or damaged after {read_s:duration} of counts. Whatever followed is "
        "lost."
    ),
    "motionwatch-damaged-after-counts": (
        "The file is cut off or damaged after the counts. The counts themselves are complete."
    ),
    "motionwatch-channels-differ": (
        "The file's channels differ in length by {difference_s:duration}. If counts were lost or "
        "added, the later counts are at the wrong times."
    ),
    # Raw samples
    "device-paused": (
        "The device paused, or its clock jumped ahead, in {places:,} {places:place/places}. That "
        "leaves {missing_s:duration} without samples."
    ),
    "samples-out-of-order": (
        "{skipped_s:duration} of samples were skipped, because their times repeat or go back."
    ),
    "samples-stray-times": (
        "{skipped_s:duration} of samples were skipped, because their times do not fit those of "
        "the samples around them."
    ),
    "samples-outside-recording": (
        "{skipped_s:duration} of samples were skipped, because they are dated outside the "
        "recording."
    ),
    "zeros-taken-as-idle": (
        "{zeros_s:duration} of samples read 0,0,0, and were taken as idle sleep. "
        "`read(zeros=...)` changes that."
    ),
    "zeros-taken-as-missing": (
        "{zeros_s:duration} of samples read 0,0,0, and were taken as missing. "
        "`read(zeros=...)` changes that."
    ),
    "sensor-failed": (
        "The sensor failed for {faulty_s:duration}, in {places:,} {places:place/places}, from "
        "{starts}. It stayed at its limit, or beyond 2 g on one axis, which no body can cause. "
        'That time was taken as missing. For a device on a machine, give `read(faults="keep")`.'
    ),
    "actilife-axes-order-unknown": (
        "The raw columns have no names, and the ActiLife release does not tell their order. They "
        'were read as x, y, z. If the vertical axis is the first column, give `read(axes="xyz")`.'
    ),
    "activpal-assumed": (
        "The table looks like an activPAL's, so its values were converted to g as (value - "
        '{offset:g}) / {scale:.5g}. Confirm that with `read(device="activpal")`.'
    ),
    "sensor-logger-two-devices": (
        "The archive has both a phone and a watch, and the {device} was read. "
        '`read(site="wrist")` chooses the watch, and any other site chooses the phone.'
    ),
    "band-axes-unknown": (
        "The file looks like a Microsoft Band's, whose axes differ from an ActiGraph's. If the "
        'device was a Band, add `read(device="msband2")`.'
    ),
    # Calibration
    "calibration-needs-gravity": _NOT_CALIBRATED + "gravity was removed from the samples.",
    "calibration-few-orientations": (
        _NOT_CALIBRATED + "the device was still for {still_s} s in only {orientations} of the "
        "{needed} orientations that are needed."
    ),
    "calibration-directions-unseen": (
        _NOT_CALIBRATED + "no still period reaches {reach_g} g along {directions}."
    ),
    "calibration-orientations-on-ring": (
        _NOT_CALIBRATED + "its still orientations lie too near one ring to tell gain from offset."
    ),
    "calibration-implausible": (
        _NOT_CALIBRATED + "its still periods are further from 1 g than a working sensor can be. "
        "Check `read(units=...)` and `read(scale=...)`."
    ),
    "calibration-would-not-help": _NOT_CALIBRATED
    + "its error of {error_mg:.1f} mg would not fall.",
    "calibration-error-remains": (
        _NOT_CALIBRATED + "no gain and offset bring its error under {limit_mg:.0f} mg."
    ),
    # Stored epochs
    "epochs-missing": (
        "{missing_s:duration} of the recording is missing ({epochs:,} {epochs:epoch/epochs})."
    ),
    "awd-serial-unknown": (
        "The serial {serial!r} is not of a known Actiwatch. If the device is another, such as an "
        "Actical, both the unit and the times may be wrong."
    ),
    "epochs-unreadable": (
        "{epochs:,} {epochs:count/counts}, such as {example!r}, could not be read, and "
        "{epochs:was/were} taken as missing."
    ),
    "rows-damaged": (
        "{rows:,} {rows:row is/rows are} cut, damaged or out of sequence, and {rows:was/were} left "
        "out. At least {lost_s:duration} is lost."
    ),
}
