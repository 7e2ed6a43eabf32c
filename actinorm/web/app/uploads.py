"""Files that the page has sent, each stored under a random key and never under its own name."""

import os
import secrets
import shutil
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request

from actinorm.web.file_names import safe_name

# A month at 100 Hz takes about 16 GB as text with times.
MOST_BYTES = 32 * 1000**3
_SPARE_BYTES = 200 * 1000**2
_WRITTEN_AT_ONCE = 4 * 1024**2


class Uploads:
    def __init__(self, folder: Path) -> None:
        folder.mkdir()
        self._folder = folder
        self.names: dict[str, str] = {}

    async def receive(self, request: Request) -> str:
        """Stream the request's body to the disk, and give its key."""
        name, key = safe_name(request.query_params.get("name", "")), secrets.token_hex(8)
        # The server ends a body at its stated length.
        if "content-length" not in request.headers or "transfer-encoding" in request.headers:
            raise HTTPException(411, f"{name}: the upload does not state its size.")
        size = int(request.headers["content-length"])
        if size > MOST_BYTES:
            limit = f"{MOST_BYTES // 1000**3} GB"
            raise HTTPException(413, f"{name}: the file is over {limit}; use the command line.")
        no_room = HTTPException(507, f"{name}: the disk has no room for a copy; free some space.")
        if size + _SPARE_BYTES > shutil.disk_usage(self._folder).free:
            raise no_room
        try:
            with (self._folder / key).open("xb") as file:
                held = bytearray()
                async for piece in request.stream():
                    held += piece
                    if len(held) >= _WRITTEN_AT_ONCE:
                        await run_in_threadpool(file.write, held)
                        held.clear()
                file.write(held)
            self.names[key] = name
        except OSError as error:
            raise no_room from error
        finally:
            if key not in self.names:
                (self._folder / key).unlink(missing_ok=True)
        return key

    def remove(self, key: str) -> None:
        if self.names.pop(key, None):
            (self._folder / key).unlink()

    def place(self, key: str, path: Path) -> None:
        """Let a job see the file under a name, without copying it where links are possible."""
        path.parent.mkdir(exist_ok=True)
        try:
            os.link(self._folder / key, path)
        except OSError:
            shutil.copyfile(self._folder / key, path)
