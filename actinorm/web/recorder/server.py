"""Starts the recorder, at the addresses that it had before in the same folder."""

import base64
import json
import secrets
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import filelock

from actinorm.core.errors import ActinormError
from actinorm.io.stored.write import atomic_file, cannot_write
from actinorm.web.guard import guarded
from actinorm.web.recorder import network
from actinorm.web.recorder.recordings import Recordings
from actinorm.web.recorder.routes import recorder_routes
from actinorm.web.serving import Site, listen, port_of, serving

PRIVATE_FOLDER = ".recorder"
_FIRST_PORT = 8765


@dataclass(frozen=True)
class Recorder:
    """`addresses` are all by which a phone may come. The URLs have the first."""

    push_url: str
    page_url: str
    addresses: list[str]
    recordings: Recordings


@contextmanager
def recording(
    folder: Path, host: str | None, port: int | None, complain: Callable[[str], None]
) -> Iterator[Recorder]:
    """Sensor Logger gets plain HTTP, since it cannot accept a self-signed certificate."""
    host, private = network.parse_host(host), folder / PRIVATE_FOLDER
    with ExitStack() as stack:
        stack.enter_context(_alone_in(private))
        recordings, state = Recordings(folder), private / "address.json"
        secret, push_port, page_port = _stored_address(state)
        if port and port != push_port:
            push_port, page_port = port, 0
        # A port that phones already know is never given up silently.
        first_port = _FIRST_PORT if port is None else 0
        push = stack.enter_context(listen(host, push_port or first_port, or_any_port=not push_port))
        next_port = (port_of(push) + 1) % 65_536
        page = stack.enter_context(listen(host, page_port or next_port, or_any_port=not page_port))
        with atomic_file(state) as file:
            file.write(json.dumps([secret, port_of(push), port_of(page)]).encode())
        state.chmod(0o600)
        addresses, certificate = network.addresses_of(host), private / "certificate.pem"
        network.keep_certificate(certificate, addresses)
        app = guarded(recorder_routes(recordings, complain), secret)
        address = f"[{addresses[0]}]" if ":" in addresses[0] else addresses[0]
        with serving([Site(app, push), Site(app, page, certificate)]):
            yield Recorder(
                f"http://{address}:{port_of(push)}/{secret}/push",
                f"https://{address}:{port_of(page)}/{secret}/",
                addresses,
                recordings,
            )


@contextmanager
def _alone_in(private: Path) -> Iterator[None]:
    lock = filelock.FileLock(private / "lock", timeout=0)
    try:
        private.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock.acquire()
    except filelock.Timeout:
        remedy = "stop that recorder, or choose another folder"
        raise ActinormError(str(private.parent), "another recorder writes here", remedy) from None
    except OSError as error:
        raise cannot_write(private.parent, error) from error
    try:
        yield
    finally:
        lock.release()


def _stored_address(state: Path) -> tuple[str, int, int]:
    """The secret and the two ports. A new secret has 80 bits, and is easy to type on a phone."""
    if not state.exists():
        return base64.b32encode(secrets.token_bytes(10)).decode().lower(), 0, 0
    try:
        secret, push_port, page_port = json.loads(state.read_bytes())
        return str(secret), int(push_port), int(page_port)
    except (OSError, ValueError, TypeError) as error:
        remedy = "delete it, and give the phones the new address"
        raise ActinormError(str(state), "the file cannot be read", remedy) from error
