"""A file's bytes as a stream that can be read many times, whether plain, gzipped or in a zip."""

import io
import os
import re
import shutil
import stat
import tempfile
import time
import weakref
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import IO

from actinorm.core import limits, progress
from actinorm.core.errors import InputError
from actinorm.core.notices import Notice
from actinorm.io import zip_members
from actinorm.io.zip_members import CorruptError, CutOffError, Member

_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx")
PARQUET_MAGIC = b"PAR1"
HEAD_BYTES = 256 * 1024
RECORDER_HEADER = b"time,accel_x_g,accel_y_g,accel_z_g,gyro_x_dps,gyro_y_dps,gyro_z_dps,site\n"
_TAIL_MOVES_WITHIN_S = 5
_SMALL_BYTES = 64 * 1024**2


@dataclass(frozen=True)
class Source:
    """`name` is for messages. `member` or `gzipped` say how the content is packed in `path`."""

    name: str
    path: Path
    identity: tuple[int, int]
    member: Member | None = None
    gzipped: bool = False
    # Whether the content is a workbook's sheet, written out as text.
    from_workbook: bool = False
    # Keeps an unpacked copy on disk for as long as anything reads from it.
    scratch: "_Scratch | None" = field(default=None, repr=False)

    @property
    def packed(self) -> bool:
        return self.gzipped or self.member is not None

    @cached_property
    def _may_grow(self) -> bool:
        """Our recorder's file is read as far as it reached when opened. No other may change."""
        with self.path.open("rb", buffering=0) as file:
            return file.read(len(RECORDER_HEADER)) == RECORDER_HEADER

    @cached_property
    def head(self) -> bytes:
        """The first bytes, by which the format is recognised."""
        head = b""
        for block in self.blocks([], quiet=True, self_checking=True):
            head += block[: HEAD_BYTES - len(head)]
            if len(head) == HEAD_BYTES:
                break
        return head

    @contextmanager
    def file(self) -> Iterator[IO[bytes]]:
        """The file on disk, still packed."""
        try:
            with self.path.open("rb") as file:
                now = _identity(os.fstat(file.fileno()))
                if now != self.identity and not (self._may_grow and now[0] >= self.identity[0]):
                    raise InputError(
                        self.name, "the file changed after it was opened", "read the file again"
                    )
                yield file
        except OSError as error:
            raise _unreadable(self.name, error) from error

    def blocks(
        self, notices: list[Notice], *, quiet: bool = False, self_checking: bool = False
    ) -> Iterator[bytes]:
        """The unpacked content, a few megabytes at a time. Unless `quiet`, reports progress.

        A corrupt archive is refused, unless the format is `self_checking`: its records have
        checksums of their own, which tell the intact ones from the rest.
        """
        if not self.packed and len(head := vars(self).get("head", b"")) == self.identity[0] > 0:
            with self.file():  # The head is the whole of a small file, unless that has changed.
                yield from zip_members.file_blocks(io.BytesIO(head))
            return
        task = f"Reading {Path(self.name).name}"
        unpacked = 0
        with self.file() as file:
            if self.member:
                blocks = zip_members.member_blocks(file, self.member)
            elif self._may_grow:
                self._await_tail()
                blocks = _whole_lines(zip_members.file_blocks(file, self.identity[0]))
            else:
                blocks = zip_members.file_blocks(file)
            try:
                for block in zip_members.inflate(blocks, gzip=True) if self.gzipped else blocks:
                    unpacked += len(block)
                    self.check_unpacked(unpacked, file.tell())
                    if not quiet:
                        progress.report(task, min(0.999, file.tell() / max(1, self.identity[0])))
                    yield block
            except CutOffError:
                notices.append(Notice("archive-cut-off"))
                if self.member and self.member.unpacked_bytes and not self.gzipped:
                    lost = 1 - unpacked / self.member.unpacked_bytes
                    notices.append(Notice("archive-content-lost", share=lost))
            except CorruptError as error:
                if not self_checking:
                    raise InputError(
                        self.name,
                        "the archive fails its checksum, so no value in it can be trusted",
                        "copy or download the file again",
                    ) from error
                notices.append(Notice("archive-checksum-failed"))
        if not quiet:
            progress.report(task, 1.0)

    def _await_tail(self) -> None:
        """While the recorder puts a late message in its place, the file's tail is not sound."""
        deadline = time.monotonic() + _TAIL_MOVES_WITHIN_S
        while saved_tail(self.path).exists():
            if time.monotonic() > deadline:
                cause = "the recorder was stopped while it wrote the file"
                raise InputError(self.name, cause, "run actinorm record on its folder once more")
            time.sleep(0.005)

    def read_whole(self, notices: list[Notice]) -> bytes:
        """The whole content, for formats that are small or cannot be streamed."""
        content = io.BytesIO()
        for block in self.blocks(notices, quiet=True):
            content.write(block)
            if content.tell() > limits.MAX_WHOLE_FILE_BYTES:
                raise InputError(
                    self.name,
                    f"the file is over {limits.MAX_WHOLE_FILE_BYTES // 1024**2} MB, its format's "
                    "limit",
                    "split the file, or export it as CSV",
                )
        return content.getvalue()

    def members(self) -> list[Member]:
        with self.file() as file:
            return zip_members.members(file)

    def inside(self, member: Member) -> "Source":
        if not member.readable:
            raise InputError(
                self.name,
                "the archive is encrypted or packed in an unusual way",
                "unpack the archive first",
            )
        if member.unpacked_bytes is not None:
            self.check_unpacked(member.unpacked_bytes)
        return Source(self.name, self.path, self.identity, member, scratch=self.scratch)

    def gunzipped(self) -> "Source":
        return Source(self.name, self.path, self.identity, self.member, True, scratch=self.scratch)

    def on_disk(self, notices: list[Notice]) -> "Source":
        """The same content as a plain file, for formats that need to seek."""
        return self.rewritten(self.blocks(notices)) if self.packed else self

    def rewritten(self, blocks: Iterable[bytes]) -> "Source":
        """Other content under the same name, kept in a temporary file."""
        scratch = _Scratch()
        try:
            with scratch.path.open("wb") as copy:
                for block in blocks:
                    self.check_unpacked(copy.tell() + len(block))
                    copy.write(block)
        except OSError as error:
            raise InputError(
                self.name,
                f"a temporary copy of the content cannot be written ({error.strerror})",
                "make room in the folder for temporary files, or unpack the file first",
            ) from error
        return Source(self.name, scratch.path, _identity(scratch.path.stat()), scratch=scratch)

    def beside(self, file_name: str) -> "Source | None":
        """Another file of the same folder, in the same archive if this one is in an archive."""
        if self.member:
            wanted = (self.member.name.rpartition("/")[0] + "/" + file_name).lstrip("/").lower()
            found = (member for member in self.members() if member.name.lower() == wanted)
            return next(map(self.inside, found), None)
        # The name comes from a file, and must not lead out of the folder.
        if self.scratch or not re.fullmatch(r"[\w .+-]{1,200}", file_name):
            return None
        path = self.path.with_name(file_name) if file_name.strip(". ") else self.path.parent
        return replace(open_source(path), name=self.name) if path.is_file() else None

    def check_unpacked(self, unpacked_bytes: int, packed_bytes: int | None = None) -> None:
        """Refuse content that is far larger than the file, or than the part read so far."""
        packed_bytes = self.identity[0] if packed_bytes is None else packed_bytes
        most = _SMALL_BYTES + limits.MAX_PACKING_RATIO * packed_bytes
        if unpacked_bytes > min(limits.MAX_UNPACKED_BYTES, most):
            raise InputError(
                self.name,
                f"the file unpacks to {unpacked_bytes / 1024**2:,.0f} MB or more, far beyond any "
                "recording of its size",
                "ask whoever made the file for the recording alone, as CSV or as the device's file",
            )


def saved_tail(recording: Path) -> Path:
    """Where the recorder keeps a recording's new tail, until that is in the recording."""
    return recording.with_name(f".{recording.name}.tail")


def _whole_lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The last line may be half written. It is left out, since half a number is a number too."""
    pending = b""
    for block in blocks:
        end = block.rfind(b"\n") + 1 or len(block) * (len(block) > limits.MAX_LINE_BYTES)
        if end:
            yield pending + block[:end]
            pending = b""
        pending += block[end:]


class _Scratch:
    """A temporary file that is deleted when nothing refers to it any more.

    `TemporaryDirectory` would issue a ResourceWarning when it is cleaned up in that way.
    """

    def __init__(self) -> None:
        folder = tempfile.mkdtemp(prefix="actinorm-")
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.path = Path(folder) / "unpacked"


def open_source(path: str | os.PathLike[str]) -> Source:
    name = os.fspath(path)
    try:
        location = Path(path).expanduser().absolute()
        status = location.stat()
    except (OSError, ValueError, RuntimeError) as error:
        raise _unreadable(name, error) from error
    if stat.S_ISDIR(status.st_mode):
        raise InputError(name, "the path is a folder", "give one file")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(name, "the path is not an ordinary file", "save the data to a file first")
    if not status.st_size:
        raise InputError(name, "the file is empty", "copy or export the file again")
    return Source(name, location, _identity(status))


def unisens_header(path: Path) -> Path | None:
    """A Unisens recording is a folder. Its header stands for the folder, and for its samples."""
    with suppress(OSError, ValueError, RuntimeError):
        path = path.expanduser()
        folder = path.parent if path.name.lower() == "acc.bin" and path.is_file() else path
        if (folder / "unisens.xml").is_file():
            return folder / "unisens.xml"
    return None


def is_folder_of_files(path: Path) -> bool:
    """Whether the path is a folder, other than one that is a single Unisens recording."""
    with suppress(OSError, ValueError, RuntimeError):
        return path.expanduser().is_dir() and unisens_header(path) is None
    return False


def files_within(folder: Path, skips: Callable[[Path], bool] | None = None) -> list[Path]:
    """The visible files at any depth, relative to `folder`, except in folders that it `skips`."""
    paths, folder = [], folder.expanduser()
    for parent, folders, files in os.walk(folder):
        folders[:] = [
            name for name in folders if _visible(name) and not (skips and skips(Path(parent, name)))
        ]
        if header := unisens_header(Path(parent)):  # the whole folder is one recording
            files, folders[:] = [header.name], []
        paths += [Path(parent, name).relative_to(folder) for name in files if _visible(name)]
    return sorted(paths)


def _visible(name: str) -> bool:
    return not name.startswith((".", "~$")) and name.lower() not in _SYSTEM_FILES


def was_cut_off(notices: Iterable[Notice]) -> bool:
    return any(notice.code == "archive-cut-off" for notice in notices)


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_size, status.st_mtime_ns


def _unreadable(name: str, error: Exception) -> InputError:
    if isinstance(error, FileNotFoundError):
        return InputError(name, "no such file", "check the name and the folder")
    cause = getattr(error, "strerror", None) or error
    return InputError(
        name, f"the file cannot be read ({cause})", "check the path and its permissions"
    )
