"""The list of a cohort's people, and how it is made from a folder or from records in memory."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from actinorm.cohort.folder import WORK
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice, about
from actinorm.io.source import files_within
from actinorm.io.tables.manifest import Data, as_data, shown_name
from actinorm.norms.comparing.results import PersonResults


@dataclass(frozen=True, kw_only=True, slots=True, eq=False)
class ListedPerson:
    """A person at one visit. `data` is the recording, and `file` is its name in the tables.

    None means not known. `more_data` holds further files, which are joined to `data`. `digest`
    stands for the content of a file that each run writes anew. `report` writes the person's own
    report from their results.
    """

    id: str
    file: str
    data: Data
    age_years: float | None = None
    born: date | None = None
    sex: str | None = None
    site: str | None = None
    tz: str | None = None
    diary: Path | None = None
    more_data: tuple[Data, ...] = ()
    begin: date | None = None
    end: date | None = None
    wear_log: Path | None = None
    visit: str | None = None
    digest: str | None = None
    report: Callable[[PersonResults], None] | None = None

    @property
    def title(self) -> str:
        return f"{self.id}, visit {self.visit}" if self.visit else self.id


@dataclass(frozen=True, kw_only=True, eq=False)
class PeopleList:
    """`columns` are the manifest's remaining columns, each with a value for every person.

    `manifest` is the file that the list was read from, if any.
    """

    people: list[ListedPerson]
    columns: dict[str, list[float | None] | list[str | None]] = field(default_factory=dict)
    manifest: Path | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def has_repeats(self) -> bool:
        """Whether anyone has two visits."""
        return len({person.id for person in self.people}) < len(self.people)


def from_folder(folder: Path, output: Path) -> PeopleList:
    """A person for every file at any depth, except hidden files and earlier outputs."""
    paths = files_within(
        folder, skips=lambda inner: (inner / WORK).is_dir() or inner.resolve() == output.resolve()
    )
    manifests = [path for path in paths if path.stem.lower() == "manifest"]
    files = sorted(path.as_posix() for path in paths if path not in manifests)
    if not files:
        raise InputError(str(folder), "the folder holds no files", "give a folder of recordings")
    people = [
        ListedPerson(id=name, file=file, data=folder.absolute() / file)
        for name, file in zip(ids_of(files), files, strict=True)
    ]
    notices = (Notice("manifest-not-used", file=path) for path in manifests)
    return PeopleList(people=people, notices=about(str(folder), notices))


def ids_of(files: list[str]) -> list[str]:
    """Each file's name without its extensions, or its whole path if two names would be equal."""
    bare = (re.sub(r"(\.gz|\.GZ|/unisens\.xml)$", "", file) for file in files)
    stems = [Path(file).stem for file in bare]
    repeats = Counter(stems)
    return [stem if repeats[stem] == 1 else file for stem, file in zip(stems, files, strict=True)]


def from_records(given: Mapping[object, object] | Iterable[object]) -> PeopleList:
    """Paths, records or DataFrames, by id or in a list."""
    items = list(given.values() if isinstance(given, Mapping) else given)
    if not items:
        raise InputError("cohort", "no recording is given", "give at least one")
    data = [as_data(item, Path()) for item in items]
    files = [shown_name(item) for item in items]
    names = list(map(str, given)) if isinstance(given, Mapping) else ids_of(files)
    if len(set(names)) < len(names):
        names = [str(number) for number in range(1, len(items) + 1)]
    people = [
        ListedPerson(id=name, file=file, data=one)
        for name, file, one in zip(names, files, data, strict=True)
    ]
    return PeopleList(people=people)
