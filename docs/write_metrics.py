"""Writes metrics.md and the table in cut-points.md from the package's own definitions."""

from pathlib import Path

from actinorm.measures.metrics import FEATURES, GROUPS
from actinorm.scoring.published import CUT_POINTS

HERE = Path(__file__).parent
MARK = "<!-- Written by write_metrics.py from here on. -->\n"
SCOPES = {"day": "day", "recording": "recording", "both": "day, mean"}


def table(heading: str, rows: list[tuple[object, ...]]) -> str:
    lines = [heading.split(", "), ["---"] * len(heading.split(", ")), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def metrics() -> str:
    sections = [
        f"\n## {title}\n\n"
        + table(
            "metric, unit, given for, meaning, needs",
            [
                (f"`{name}`", m.unit, SCOPES[m.scope], m.meaning, m.needs)
                for name, m in group.items()
            ],
        )
        for title, group in GROUPS.items()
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


def pages() -> dict[Path, str]:
    written = {"metrics.md": metrics(), "cut-points.md": cut_points()}
    return {
        HERE / name: (HERE / name).read_text(encoding="utf-8").partition(MARK)[0] + MARK + text
        for name, text in written.items()
    }


if __name__ == "__main__":
    for path, page in pages().items():
        path.write_text(page, encoding="utf-8", newline="\n")
