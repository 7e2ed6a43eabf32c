"""Listening on a port, and running servers until the user stops the program."""

import os
import signal
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import uvicorn
from starlette.types import ASGIApp

from actinorm.core.errors import ActinormError, OptionError

_MOST_CONNECTIONS = 200
_STOPPING_S = 2


class Site(NamedTuple):
    """`certificate` is a file with a key and its certificate, and turns on HTTPS."""

    app: ASGIApp
    listener: socket.socket
    certificate: Path | None = None


def listen(host: str, port: int, *, or_any_port: bool = False) -> socket.socket:
    """`host` is an address in figures, so no name is looked up. Port 0 is any free port."""
    if not 0 <= port <= 65_535:
        raise OptionError("port", f"{port} is not a port", "give a number up to 65535")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=_MOST_CONNECTIONS)
    except OSError as error:
        if or_any_port and port:
            return listen(host, 0)
        raise ActinormError(
            f"{host}, port {port}",
            f"actinorm cannot listen there ({os.strerror(error.errno or 0)})",
            "stop the program that has the port, or choose another with `port=...`",
        ) from error
    # Connections inherit this. Without it, every answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def port_of(listener: socket.socket) -> int:
    return int(listener.getsockname()[1])


@contextmanager
def serving(sites: Sequence[Site]) -> Iterator[None]:
    """The sites answer while the block runs. Ctrl+C, or a request to terminate, ends it quietly."""
    servers = [
        uvicorn.Server(
            uvicorn.Config(
                site.app,
                ssl_certfile=site.certificate,
                # A log of requests would hold the secret.
                access_log=False,
                log_level="error",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                limit_concurrency=_MOST_CONNECTIONS,
                timeout_graceful_shutdown=_STOPPING_S,
            )
        )
        for site in sites
    ]
    threads = [
        threading.Thread(target=server.run, args=([site.listener],), daemon=True)
        for server, site in zip(servers, sites, strict=True)
    ]
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        with suppress(KeyboardInterrupt):
            for server, thread in zip(servers, threads, strict=True):
                thread.start()
                while thread.is_alive() and not server.started:
                    time.sleep(0.01)
            yield
    finally:
        for server in servers:
            server.should_exit = True
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join(_STOPPING_S + 1)
