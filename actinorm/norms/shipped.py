"""Finding a reference by its name or its path."""

from functools import cache
from os import PathLike
from pathlib import Path

from actinorm.core.errors import InputError, MismatchError, OptionError
from actinorm.norms.reference import SUFFIX, Reference, read_reference

ReferenceOrName = Reference | str | PathLike[str]

# In the order in which results are given. Each name ends in its wear site.
SHIPPED = (
    "nhanes-hip", "nhanes-wrist", "nhanes-raw-wrist", "nhanes-intensity-wrist",
    "nhanes-sleep-wrist", "nhanes-rhythm-wrist", "nhanes-stability-wrist", "mmash-wrist",
    "valladolid-wrist",
)  # fmt: skip

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it alongside.
_FOLDERS = (_PACKAGE / "reference_data", _PACKAGE.parent / "reference_data")


@cache
def shipped_files() -> dict[str, Path]:
    for folder in _FOLDERS:
        if files := sorted(folder.glob(f"*{SUFFIX}")):
            return {file.stem: file for file in files}
    raise InputError("actinorm", "the shipped references are missing", "install actinorm again")


@cache
def _shipped(name: str) -> Reference:
    return read_reference(shipped_files()[name])


def shipped_for(source: str, site: str) -> list[Reference]:
    if suited := [_shipped(name) for name in SHIPPED if name.endswith(f"-{site}")]:
        return suited
    sites = " or the ".join(sorted({name.rpartition("-")[2] for name in SHIPPED}))
    raise MismatchError(
        source,
        f"the device was worn at the {site}, and the shipped references are for the {sites}",
        f"give a reference for the {site} with `reference=...`, or correct `site=...`",
    )


def load_reference(name_or_file: ReferenceOrName) -> Reference:
    """A shipped reference's name wins over a file of that name in the working folder."""
    if isinstance(name_or_file, Reference):
        return name_or_file
    shipped = shipped_files()
    if not isinstance(name_or_file, str | PathLike):
        raise OptionError(
            "reference",
            f"a {type(name_or_file).__name__} is not a reference",
            "give a reference's name or file",
        )
    if str(name_or_file).lower() in shipped:
        return _shipped(str(name_or_file).lower())
    try:
        return read_reference(Path(name_or_file))
    except InputError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        raise InputError(
            str(name_or_file),
            "there is no such reference",
            f"name {', '.join(shipped)}, or give the path of a {SUFFIX} file",
        ) from error
