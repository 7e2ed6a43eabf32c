"""Starts the local page, on loopback only, with a private folder that is removed at the end."""

import secrets
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from actinorm.web.app.jobs import Jobs
from actinorm.web.app.routes import page_server_routes
from actinorm.web.app.uploads import Uploads
from actinorm.web.guard import guarded
from actinorm.web.serving import Site, listen, port_of, serving

_LOOPBACK = "127.0.0.1"


@contextmanager
def local_page(port: int) -> Iterator[str]:
    """Gives the page's URL, which has a new random token."""
    token = secrets.token_urlsafe(24)
    with (
        listen(_LOOPBACK, port) as listener,
        tempfile.TemporaryDirectory(prefix="actinorm-app-", ignore_cleanup_errors=True) as name,
        closing(Jobs(folder := Path(name).resolve())) as jobs,
    ):
        hosts = [f"{host}:{port_of(listener)}" for host in (_LOOPBACK, "localhost")]
        app = guarded(page_server_routes(Uploads(folder / "uploads"), jobs), token, hosts)
        with serving([Site(app, listener)]):
            yield f"http://{hosts[0]}/{token}/"
