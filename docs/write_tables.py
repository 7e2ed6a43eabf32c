"""Writes the tables of metrics.md, cut-points.md and notices.md from the package itself."""

import string
from pathlib import Path

from actinorm.core.notice_codes import CODES
from actinorm.measures.dictionary import INDEX
from actinorm.measures.ggir.metrics import GGIR_GROUPS
from actinorm.measures.metrics import FEATURES, GROUPS
from actinorm.measures.wrist_norms.metrics import WRIST_GROUPS
from actinorm.scoring.published_cut_points import CUT_POINTS

HERE = Path(__file__).parent
MARK = "<!-- Written by write_tables.py from here on. -->\n"
SCOPES = {"day": "day", "recording": "recording", "both": "day, mean"}


def table(heading: str, rows: list[tuple[object, ...]]) -> str:
    lines = [heading.split(", "), ["---"] * len(heading.split(", ")), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def metrics() -> str:
    groups = GROUPS | {f"GGIR's protocol: {k.lower()}": v for k, v in GGIR_GROUPS.items()}
    groups |= {
        f"In comparisons only: {k}": v for k, v in (WRIST_GROUPS | {"the index": INDEX}).items()
    }
    sections = [
        f"\n## {title}\n\n"
        + table(
            "metric, unit, given for, meaning, needs",
            [
                (f"`{name}`", m.unit, SCOPES[m.scope], m.meaning, m.needs)
                for name, m in group.items()
            ],
        )
        for title, group in groups.items()
    ]
    features = [(f"`{name}`", m.unit, m.meaning, m.needs) for name, m in FEATURES.items()]
    return (
        "".join(sections)
        + "\n## Descriptors\n\n"
        + table("feature, unit, meaning, needs", features)
    )


def cut_points() -> str:
    rows: list[tuple[object, ...]] = [
        (
            f"`{one.name}`",
            one.site,
            f"{one.age_from_years}+"
            if one.age_below_years is None
            else "-".join(dict.fromkeys(map(str, (one.age_from_years, one.age_below_years - 1)))),
            one.channel,
            one.epoch_s,
            " / ".join("-" if bound is None else f"{bound:g}" for bound in one.bounds),
            one.citation,
        )
        for one in CUT_POINTS
    ]
    return "\n" + table("name, site, ages, channel, epoch (s), bounds, source", rows)


def _with_named_facts(sentence: str) -> str:
    """Each fact's name stands where its value would. A word that may be plural is plural."""
    words = []
    for text, fact, form, _ in string.Formatter().parse(sentence):
        words.append(text.replace("|", r"\|").replace("<", "&lt;"))
        if fact:
            words.append(form.partition("/")[2] if form and "/" in form else f"*{fact}*")
    return "".join(words)


def notices() -> str:
    topics: dict[str, list[tuple[object, ...]]] = {}
    for code, entry in CODES.items():
        row = (f"`{code}`", entry.level, _with_named_facts(entry.sentence))
        topics.setdefault(entry.topic, []).append(row)
    return "".join(
        f"\n## {topic}\n\n" + table("code, level, sentence", sorted(rows, key=str))
        for topic, rows in topics.items()
    )


def pages() -> dict[Path, str]:
    written = {"metrics.md": metrics(), "cut-points.md": cut_points(), "notices.md": notices()}
    return {
        HERE / name: (HERE / name).read_text(encoding="utf-8").partition(MARK)[0] + MARK + text
        for name, text in written.items()
    }


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, encoding="utf-8", newline="\n")
