"""Activities on WISDM, with whole people held out. Prints the figures of docs/activities.md.

python -m validation.activities [templates] [forest] [cascade] [wrist]
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

import actinorm as an
from actinorm.motion.activities import methods
from actinorm.signals.resampling.even_grid import evenly
from training import labelled
from training import wrist as shipped

SHOWN = ["accuracy_percent", "kappa", "unknown_percent", "always_inactive_percent",
         "lowest_person_percent", "highest_person_percent"]  # fmt: skip


def show(title: str, evaluation) -> None:
    table = evaluation.table
    overall = table[table["class"].isna() & table["person"].isna() & table["metric"].isin(SHOWN)]
    print(title, overall.pivot_table("value", "trial", "metric").round(2).to_string(), sep="\n")
    recall = table[table["metric"] == "sensitivity_percent"]
    print(recall.pivot_table("value", "trial", "class").round(0).to_string(), flush=True)


def templates(wisdm: pd.DataFrame) -> None:
    four = wisdm[wisdm["label"].isin(["sitting", "walking", "stairs", "jogging"])]
    for axis in ("switch", "axis1", "axis2", "axis3"):
        show(f"templates, {axis}", an.evaluate_activities(four, method="templates", axis=axis))


def joined(rows: pd.DataFrame, bout_s: int, random: np.random.Generator) -> list[dict]:
    """One person's samples as one recording, cut into bouts that are dealt at random."""
    bouts = []
    for raw, label in zip(rows["file"], rows["label"], strict=True):
        samples = raw.to_frame().dropna().to_numpy()
        even = evenly(samples[:, 0], samples[:, 1:], 20)[1]
        bouts += [
            (label, part) for part in np.array_split(even, max(1, round(len(even) / 20 / bout_s)))
        ]
    bouts = [bouts[at] for at in random.permutation(len(bouts))]
    whole = np.vstack([part for _, part in bouts])
    raw = labelled.record("joined", np.arange(len(whole)) / 20, whole[:, :3], whole[:, 3:])
    edges_s = np.cumsum([0, *(len(part) / 20 for _, part in bouts)])
    common = {"file": raw, "subject": rows["subject"].iloc[0]}
    return [
        common | {"label": label, "start": start_s, "end": end_s}
        for (label, _), start_s, end_s in zip(bouts, edges_s, edges_s[1:], strict=False)
    ]


def forest(wisdm: pd.DataFrame) -> None:
    show("forest", an.evaluate_activities(wisdm))
    # The command joins windows. Here the samples are joined, so windows straddle every change.
    fold = pd.factorize(wisdm["subject"], sort=True)[0] % 5
    random, counts = np.random.default_rng(0), {180: [], 30: []}
    for number in range(5):
        model = an.fit_activities(wisdm[fold != number])
        for bout_s, found in counts.items():
            people = wisdm[fold == number].groupby("subject")
            manifest = pd.DataFrame(
                [row for _, rows in people for row in joined(rows, bout_s, random)]
            )
            found.append(an.evaluate_activities(manifest, model=model).confusion)
    for bout_s, found in counts.items():
        cells = pd.concat(found)
        right = (
            cells.loc[cells["truth"] == cells["predicted"], "cases"].sum() / cells["cases"].sum()
        )
        print(f"samples joined in bouts of {bout_s} s, as `predict` smooths them: {right:.1%}")


def cascade(wisdm: pd.DataFrame) -> None:
    show("cascade", an.evaluate_activities(wisdm, method="cascade"))


def _shares(model, cases) -> pd.DataFrame:
    """For each kind of case, the percent of its time in each class. `cases` are (kind, record)."""
    totals = [
        an.predict_activities(raw, model=model).totals.assign(kind=kind) for kind, raw in cases
    ]
    table = pd.concat(totals).pivot_table("minutes", "kind", "activity", aggfunc="sum").fillna(0)
    return (100 * table.div(table.sum(axis=1), axis=0)).round(1)


def _four_classes(title: str, model, cases) -> None:
    shares = _shares(model, cases)
    found = {name: float(shares.loc[name, name]) for name in shares.index}
    print(f"{title}: mean {np.mean(list(found.values())):.1f}%, {found}", flush=True)


def _short_bouts(title: str, model, takes, coarse: bool) -> None:
    """Each person's takes, cut to bouts of 10 s and joined in an order that is dealt at random."""
    random, right = np.random.default_rng(0), []
    for person in sorted({take.person for take in takes}):
        bouts = [
            (t.label, t.xyz_g[at : at + 200])
            for t in takes
            if t.person == person
            for at in (600, 1_800)
        ]
        bouts = [bouts[at] for at in random.permutation(len(bouts)) if len(bouts[at][1]) == 200]
        xyz_g = np.vstack([part for _, part in bouts])
        if coarse:  # Six bits over 3 g, in any direction.
            xyz_g = (np.rint(21 * Rotation.random(random_state=random).apply(xyz_g)) / 21).clip(
                -1.5, 1.5
            )
        table = an.predict_activities(
            an.Acceleration.from_array(xyz_g, rate_hz=20), model=model
        ).table
        seconds = np.arange(10 * len(bouts)) + 0.5
        found = table["activity"].to_numpy()[table["start"].searchsorted(seconds, "right") - 1]
        truth = np.repeat([label for label, _ in bouts], 10)
        right.append(pd.Series(found == truth, truth))
    by_class = 100 * pd.concat(right).groupby(level=0).mean()
    print(f"{title}: mean {by_class.mean():.1f}%, {by_class.round(1).to_dict()}", flush=True)


def wrist(_: pd.DataFrame) -> None:
    """The shipped model's recipe, without two whole data sets and a fifth of WISDM's people."""
    takes = list(shipped.takes())
    wisdm = [t for t in takes if t.data_set == "WISDM" and int(t.person.split()[1]) % 5 == 0]
    seen = [
        t
        for t in takes
        if t.data_set not in ("Bilkent", "Pebble") and not any(t is w for w in wisdm)
    ]
    model = shipped.training_set(seen).fit(methods.KIND, methods.train)
    with tempfile.TemporaryDirectory() as folder:
        model.save(path := Path(folder, "unseen.model"))
        arms = [one for one in labelled.bilkent() if one.truth["label"] in shipped.COARSE]
        for title, is_sealed in (("sealed", True), ("tuned", False)):
            chosen = [one for one in arms if one.truth["is_sealed"] == is_sealed]
            cases = [(shipped.COARSE[one.truth["label"]], one.raw) for one in chosen]
            _four_classes(f"Bilkent, {title}", path, cases)
            print(_shares(path, [(one.truth["label"], one.raw) for one in chosen]).to_string())
        sealed = [t for t in takes if t.is_sealed]
        for title, chosen in (
            ("Pebble, sealed", [t for t in sealed if t.data_set == "Pebble"]),
            ("WISDM, held out", wisdm),
        ):
            cases = [(t.label, an.Acceleration.from_array(t.xyz_g, rate_hz=20)) for t in chosen]
            _four_classes(title, path, cases)
        joinable = [*wisdm, *(t for t in sealed if t.data_set == "Bilkent")]
        _short_bouts("bouts of 10 s", path, joinable, coarse=False)
        _short_bouts("the same, from a coarse sensor", path, joinable, coarse=True)
    clemson = [(one.truth["recording"], one.raw) for one in labelled.recordings(labelled.CLEMSON)]
    print("the shipped model", _shares(None, clemson).to_string(), sep="\n")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (templates, forest, cascade, wrist)}
    with warnings.catch_warnings(action="ignore", category=an.ActinormWarning):
        for name in sys.argv[1:] or parts:
            parts[name](labelled.manifest(labelled.WISDM)[["file", "subject", "label"]])
