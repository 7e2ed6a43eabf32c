"""mmash-wrist and valladolid-wrist: descriptors of a single day on the wrist."""

from pathlib import Path

import numpy as np
import pandas as pd

from actinorm.core.person import SEXES
from actinorm.core.records import ACTIGRAPH
from actinorm.measures.descriptors import Descriptors
from actinorm.measures.metrics import REST, RHYTHM, descriptor_name, descriptor_parts
from actinorm.measures.protocol import Protocol
from actinorm.norms.centiles import Centiles
from actinorm.norms.fitting.centiles_by_age import fit_centiles
from actinorm.norms.reference import About, Reference, Spread
from actinorm.scoring.learned.rest import Learned
from actinorm.scoring.published_cut_points import MONTOYE
from actinorm.scoring.wear import Choi
from reference_data import mmash
from reference_data.nhanes_hip import measure

PROTOCOL = Protocol(
    site="wrist",
    unit=ACTIGRAPH,
    lfe=False,
    channel="axis1",
    wear=Choi(channel="vm"),
    sleep="sadeh",
    rest=Learned(),
    rest_is_worn=True,
    levels_in_rest=False,
    least_coverage=0.5,
    days="blocks",
    valid_day_wear_min=960,
    fewest_valid_days=1,
    cut_points=(MONTOYE,),
    descriptors=Descriptors(),
    describes_short_recordings=True,
)
MMASH_AGES_YEARS = (20, 40)
# These metrics need several days, or are only totals over the recording.
_LEFT_OUT = ("nights", "rest_min", "interdaily_stability", "sleep_regularity_index")
MEASURES = tuple(name for name in (*REST, *RHYTHM) if name not in _LEFT_OUT)
_FEWEST_MEN = 10


def build_mmash(population: Path) -> Reference:
    men = pd.DataFrame([measure(man.counts, PROTOCOL, None) for man in mmash.people(population)])
    centiles: dict[tuple[str, str], Centiles] = {}
    for metric in (name for name in map(str, men) if name in MEASURES or descriptor_parts(name)):
        values = men[metric].dropna().to_numpy()
        if len(values) >= _FEWEST_MEN:
            # One man gave no age. So few men are pooled over age, so any ages in the range do.
            fitted = fit_centiles(
                values,
                np.linspace(*MMASH_AGES_YEARS, len(values)),
                np.ones(len(values)),
                first_age_years=MMASH_AGES_YEARS[0],
                last_age_years=MMASH_AGES_YEARS[1],
                metric=metric,
            )
            centiles |= {(metric, sex): fitted for sex in SEXES}
    about = About(
        name="mmash-wrist",
        population="22 healthy men aged 20 to 40, each recorded for about one day",
        device="ActiGraph wGT3X-BT",
        method="Centiles of all the men who gave each measure, pooled over age",
        credit="Rossi et al. 2020, MMASH 1.0.0, PhysioNet, doi:10.13026/cerq-fc86",
        licence="Contains information from MMASH, which is made available under the Open Database "
        "License (ODbL 1.0, opendatacommons.org/licenses/odbl/1-0/). This reference is under the "
        "same licence",
        people={"female": 0, "male": len(men)},
        ages_years=MMASH_AGES_YEARS,
        provisional=True,
        cautions=(
            "it is provisional: 22 young men on one day each, too few for 95% limits "
            "(from MMASH, under the ODbL)",
        ),
    )
    return Reference(about=about, protocol=PROTOCOL, centiles=centiles)


def build_valladolid(population: Path) -> Reference:
    rows = pd.read_csv(population / "published" / "martin_gonzalez_2017.csv").to_dict("records")
    spreads = {
        descriptor_name(row["segment"], row["epoch_s"], row["channel"], row["feature"]): Spread(
            form=row["form"], centre=row["centre"], spread=row["spread"]
        )
        for row in rows
    }
    about = About(
        name="valladolid-wrist",
        population="436 adults aged 16 to 66 (mean 47.6), each recorded for over 20 hours on the "
        "non-dominant wrist",
        device="ActiGraph wGT3X-BT",
        method="The published centre and spread of each descriptor, for both sexes and all ages "
        "together. The recordings are not public, so our wear and rest rules stand in for theirs",
        credit="Martín González 2017, master's thesis, Universidad de Valladolid",
        licence="Figures from a published table",
        people={"all": 436},
        ages_years=(16, 66),
        cautions=("z is a distance from the centre in SDs or IQRs, and gives no percentile",),
    )
    return Reference(about=about, protocol=PROTOCOL, centiles={}, spreads=spreads)
