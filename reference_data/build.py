"""Rebuild the shipped references: `python -m reference_data.build ../shared/data/population`."""

import argparse
from pathlib import Path

from actinorm.norms.reference import SUFFIX
from reference_data import (
    nhanes_hip,
    nhanes_intensity_wrist,
    nhanes_nights,
    nhanes_raw_wrist,
    nhanes_stability_wrist,
    nhanes_wrist,
    one_day_wrist,
)

BUILDERS = {
    "nhanes-hip": nhanes_hip.build,
    "nhanes-wrist": nhanes_wrist.build,
    "nhanes-raw-wrist": nhanes_raw_wrist.build,
    "nhanes-intensity-wrist": nhanes_intensity_wrist.build,
    "nhanes-sleep-wrist": nhanes_nights.build_sleep,
    "nhanes-rhythm-wrist": nhanes_nights.build_rhythm,
    "nhanes-stability-wrist": nhanes_stability_wrist.build,
    "mmash-wrist": one_day_wrist.build_mmash,
    "valladolid-wrist": one_day_wrist.build_valladolid,
}


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the shipped references.")
    parser.add_argument("population", type=Path, help="the folder that holds nhanes_hip/")
    parser.add_argument("--only", choices=BUILDERS, action="append")
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parent, metavar="DIR")
    arguments = parser.parse_args()
    for name in arguments.only or BUILDERS:
        reference = BUILDERS[name](arguments.population)
        path = arguments.output / f"{name}{SUFFIX}"
        reference.save(path)
        about = reference.about
        print(f"{path.name}, {path.stat().st_size:,} bytes: {about.people}, less {about.excluded}")


if __name__ == "__main__":
    main()
