"""Each finished person's result, kept as JSON so that an interrupted run resumes."""

import hashlib
import json
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from actinorm.cohort.running.one_person import Result
from actinorm.cohort.running.people_list import ListedPerson
from actinorm.cohort.running.run_settings import RunSettings
from actinorm.core.records import Acceleration, Counts, Epochs
from actinorm.io.source import files_within, is_folder_of_files
from actinorm.io.stored.write import cannot_write
from actinorm.io.tables.manifest import Data
from actinorm.norms.shipped import shipped_files

# Raise this whenever a `Result` changes shape. Results of another shape are then computed again.
_RESULT_LAYOUT = 5


@dataclass(frozen=True)
class Cache:
    """A result's key is a hash of all its inputs, so a person whose inputs changed is redone.

    The key is the file's name. No id or other text of the user's becomes a path.
    """

    folder: Path
    settings_digest: str
    reports: bool = False

    def key(self, person: ListedPerson) -> str:
        facts = (person.age_years, person.born, person.sex, person.site, person.tz)
        given = (*person.more_data, person.diary, person.wear_log)
        inputs = [
            person.begin,
            person.end,
            # A report shows the id and the visit. No other result depends on them.
            person.title if self.reports else None,
            person.digest or _fingerprint(person.data),
            *(one if one is None else _fingerprint(one) for one in given),
        ]
        return _digest(repr((self.settings_digest, facts, inputs)).encode("utf-8", "replace"))[:40]

    def _path(self, key: str) -> Path:
        return self.folder / f"{key[:2]}/{key}.json"

    def report_path(self, key: str) -> Path:
        return self._path(key).with_suffix(".html")

    def content(self, key: str) -> bytes:
        """The result as one line of JSON, or nothing."""
        try:
            return self._path(key).read_bytes()
        except OSError:
            return b""

    def load(self, key: str) -> Result | None:
        try:
            result = json.loads(content) if (content := self.content(key)) else None
        except ValueError:
            return None
        if not isinstance(result, dict) or "subjects" not in result:
            return None
        lost = self.reports and result["scores"] and not self.report_path(key).is_file()
        return None if lost else result

    def store(self, key: str, result: Result) -> None:
        """A result that a kill or a power cut spoils does not load, and is simply redone."""
        path = self._path(key)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(as_json(result))
        except OSError as error:
            raise cannot_write(path, error) from error

    def keep_only(self, keys: set[str]) -> None:
        for path in self.folder.glob("??/*"):
            if path.stem not in keys:
                path.unlink(missing_ok=True)


def as_json(result: Result) -> bytes:
    # A file's name in a sentence need not be valid Unicode.
    text = json.dumps(result, separators=(",", ":"), ensure_ascii=False, check_circular=False)
    return text.encode("utf-8", "replace")


def settings_digest(run: RunSettings) -> str:
    """A hash of the settings, and of the content of the references and of any device's model."""
    files = [
        *shipped_files().values(),
        *map(Path, [*run.references, str(run.reading.get("device"))]),
    ]
    contents = [_digest(file.read_bytes()) for file in files if file.is_file()]
    settings = asdict(run) | {"references": [Path(name).name for name in run.references]}
    inputs = [_RESULT_LAYOUT, settings, contents]
    return _digest(json.dumps(inputs, sort_keys=True, default=str).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _fingerprint(data: Data) -> object:
    if isinstance(data, Path) and is_folder_of_files(data):
        return [_fingerprint(data / file) for file in files_within(data)]
    if isinstance(data, Path):
        try:
            status = data.stat()
        except OSError:
            return str(data)
        # Programs can set the time of modification back, but not the time of change.
        return str(data), status.st_size, status.st_mtime_ns, status.st_ctime_ns
    content = hashlib.sha256()
    if isinstance(data, pd.DataFrame):
        content.update(pd.util.hash_pandas_object(data).to_numpy().tobytes())
        return list(data.columns), str(data.dtypes), content.hexdigest()
    if isinstance(data, Counts | Epochs):
        for name, values in data.channels.items():
            content.update(name.encode() + values.tobytes())
    elif isinstance(data, Acceleration):
        for chunk in data.stream():
            for first in range(0, len(chunk), 100_000):
                part = chunk.rows(first, first + 100_000)
                content.update(part.times_s(data.rate_hz).tobytes() + part.xyz_g.tobytes())
    sensor = data.sensor if isinstance(data, Acceleration) else None
    return repr(data), sensor, content.hexdigest()
