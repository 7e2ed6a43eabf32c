"""Notices from listing the people of a cohort."""

TOPIC = "Cohorts"

_ONE_PERSON = "The group {group!r} of the column {column} has only one person."

NOTES: dict[str, str] = {}

WARNINGS = {
    "birth-date-is-placeholder": (
        "The date of birth, {date}, was taken for a placeholder and gives no age. If the person "
        "really is over 105, give the age itself in the manifest."
    ),
    "manifest-not-used": (
        "{file} was not used, because the folder was given. To use this manifest, give it in place "
        "of the folder."
    ),
    "manifest-file-repeated": (
        "Rows {rows} name the same file, so that recording is counted more than once. In all, "
        "{repeats:,} {repeats:row repeats/rows repeat} a file."
    ),
    "group-spelling-merged": ("In the column {column}, {spelling!r} was taken to be {group!r}."),
    "group-maybe-misspelt": _ONE_PERSON + " Did you mean {similar!r}?",
    "group-maybe-missing": _ONE_PERSON + " If the person has no group, leave the cell empty.",
    "group-changes": (
        "The column {column} differs between the visits of {people:,} {people:person/people}, such "
        "as {example!r}. The change by group uses each person's group at the first visit."
    ),
    "long-table-columns-vary": (
        "{columns} {columns:changes/change} within a person's rows, and {columns:is/are} not in "
        "the tables. If a column tells a person's visits apart, name it visit."
    ),
    "first-visit-small": (
        "Changes by group are from the visit {first}, at which only {people:,} "
        "{people:person is/people are} included; {other} has {other_people:,}. If {first} is not "
        "the study's baseline, rename that visit or give the order with `visits=...`."
    ),
    "visits-not-linked": (
        "The manifest has {visits:,} visits, but no id has more than one. Every row therefore "
        "counts as another person. If some rows are one person's, give them the same id."
    ),
    "visits-out-of-order": (
        "The visits are taken in the order {order}. The recordings of {people:,} "
        "{people:person/people}, such as {example!r}, began in another order. Check their files "
        "and clocks, or give the order with `visits=...`."
    ),
    "visits-same-age": (
        "{people:,} {people:person has/people have} the same age at visits that are over a year "
        "apart, such as {example!r}. Give the age at each visit, or the date of birth."
    ),
    "group-cells-empty": (
        "The column {column} is empty for {people:,} {people:person/people}, who "
        "{people:is/are} therefore in no group."
    ),
}
