"""The names of the people's own reports, in a cohort's folder."""

import re

from actinorm.cohort.folder import PERSON_REPORTS
from actinorm.cohort.running.people_list import ListedPerson

_LONGEST_NAME = 60
_DEVICES_OF_WINDOWS = r"(?i)con|prn|aux|nul|(com|lpt)\d"


def report_names(people: list[ListedPerson]) -> list[str]:
    """Paths within the cohort's folder. An id cannot lead out of it, or to another's report."""
    names: dict[str, str] = {}
    for person in people:
        words = re.findall(r"[^\W_]+(?:-[^\W_]+)*", f"{person.id} {person.visit or ''}")
        stem = "_".join(words)[:_LONGEST_NAME] or "person"
        stem += "_" * bool(re.fullmatch(_DEVICES_OF_WINDOWS, stem))
        name, number = stem, 1
        while name.casefold() in names:
            number += 1
            name = f"{stem}.{number}"
        names[name.casefold()] = f"{PERSON_REPORTS}/{name}.html"
    return list(names.values())
