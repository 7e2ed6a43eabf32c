"""Rewords the options that a message names, from Python's keywords to flags or a form's titles.

`core/wording.py` gives the forms in which a message names an option.
"""

import re
from collections.abc import Mapping

_OPTION = re.compile(
    r"`(?P<function>\w+)\((?:(?P<inner>\w+)=(?P<inner_value>[^`]*))?\)`"
    r"|`(?P<keyword>\w+)=(?P<value>[^`]*)`"
)
# Every other flag is its keyword with hyphens, and without a unit of seconds or hertz.
_FLAGS = {
    "read(epoch_s)": "--file-epoch",
    "begin": "--from",
    "end": "--until",
    "central_percent": "--central",
    "counters": "--counter",
    "formats": "--format",
    "pairs": "--pair",
    "people": "--person",
    "radii_cps": "--radii",
    "range_g": "--range",
    "switch_counts": "--switch",
    "windows": "--window",
    "zero_run_min": "--zero-run",
}
# Every other command has its function's name.
_COMMANDS = {
    "align_devices": "device align",
    "count_steps": "steps",
    "evaluate_activities": "activities evaluate",
    "evaluate_device": "device evaluate",
    "evaluate_exercises": "exercises evaluate",
    "find_rest": "rest",
    "fit_activities": "activities fit",
    "fit_device": "device fit",
    "fit_exercises": "exercises fit",
    "fit_reference": "reference fit",
    "import_reference": "reference import",
    "percentiles": "reference score",
    "predict_activities": "activities predict",
    "predict_exercises": "exercises predict",
    "run_cohort": "cohort",
    "to_counts": "counts",
    "to_epochs": "epochs",
    "verify_reference": "reference verify",
}


def with_flags(message: str) -> str:
    """The message as a user of the command line would type its options."""
    return _OPTION.sub(_reworded, message)


def with_titles(message: str, titles: Mapping[str, str]) -> str:
    """The message for a form, whose fields have these titles. Other options become flags."""

    def reworded(option: re.Match[str]) -> str:
        title = titles.get(option["inner"] or option["keyword"] or "")
        value = (option["inner_value"] or option["value"] or "").strip(".\"'")
        return f"“{title}{f': {value}' if value else ''}”" if title else _reworded(option)

    return _OPTION.sub(reworded, message)


def keywords_in(message: str) -> list[str]:
    """The options that a message names."""
    return [name for one in _OPTION.finditer(message) if (name := one["inner"] or one["keyword"])]


def flag_for(keyword: str) -> str:
    """The flag of a keyword. What is not a keyword, such as a flag, is left as it is."""
    if keyword in _FLAGS or not keyword.isidentifier():
        return _FLAGS.get(keyword, keyword)
    return "--" + re.sub(r"_(s|hz)$", "", keyword).replace("_", "-")


def _reworded(option: re.Match[str]) -> str:
    function, keyword = option["function"], option["inner"] or option["keyword"]
    typed = ""
    if keyword:
        flag = _FLAGS.get(f"{function}({keyword})") or flag_for(keyword)
        typed = _with_value(flag, option["inner_value"] or option["value"] or "")
    # Every command takes the options of `read`.
    if function is None or (function == "read" and keyword):
        return typed
    return f"`actinorm {_COMMANDS.get(function, function)} {typed}".rstrip() + "`"


def _with_value(flag: str, value: str) -> str:
    if value in ("...", "True"):
        return flag
    if value == "False":
        return "--by-sex" if flag == "--pool-sexes" else f"--no-{flag[2:]}"
    # {"x": "ax"} is typed as x=ax, and (100, 2020) as 100,2020.
    return f"{flag} " + re.sub(r"""["'(){}\[\]]""", "", value).replace(": ", "=").replace(", ", ",")
