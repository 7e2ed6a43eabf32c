"""Finding a reference by its name or its path."""

from os import PathLike
from pathlib import Path

from actinorm.errors import InputError
from actinorm.norms.reference import Reference
from actinorm.norms.store import SUFFIX, read_reference

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the folder inside the package; a checkout has it alongside.
_FOLDERS = (_PACKAGE / "reference_data", _PACKAGE.parent / "reference_data")


def shipped_files() -> dict[str, Path]:
    for folder in _FOLDERS:
        if files := sorted(folder.glob(f"*{SUFFIX}")):
            return {file.stem: file for file in files}
    raise InputError("actinorm", "its references are not installed", "install it again")


def load_reference(name_or_file: str | PathLike[str]) -> Reference:
    """A shipped reference's name wins over a file of that name in the working folder."""
    shipped = shipped_files()
    path = shipped.get(str(name_or_file).lower(), Path(name_or_file))
    try:
        return read_reference(path)
    except InputError as error:
        if not isinstance(error.__cause__, FileNotFoundError):
            raise
        raise InputError(
            str(name_or_file),
            "there is no such reference",
            f"name {', '.join(shipped)}, or give the path of a {SUFFIX} file",
        ) from error
