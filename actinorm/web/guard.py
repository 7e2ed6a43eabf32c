"""What both servers check in every request, and how they refuse one."""

import asyncio
import json
import secrets
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_BODY_WITHIN_S = 30
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}
# Not from `mimetypes`, which on Windows may call JavaScript plain text.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css"}


def guarded(routes: Sequence[BaseRoute], secret: str, hosts: Collection[str] = ()) -> ASGIApp:
    """The routes, below /SECRET. With `hosts`, a request's Host and Origin must be among them."""
    app = Starlette(
        routes=[Mount(f"/{secret}", routes=routes)],
        exception_handlers={HTTPException: _refusal, ClientDisconnect: _refusal},
    )
    origins = {None, *(f"http://{host}" for host in hosts)}

    async def check(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers, answer = Headers(scope=scope), None
        given = scope["path"][1:].partition("/")[0].encode(errors="replace")
        if not secrets.compare_digest(given, secret.encode()):
            answer = _line(403, "Use the whole address that actinorm printed when it started.")
        elif hosts and (headers.get("host") not in hosts or headers.get("origin") not in origins):
            answer = _line(403, "Only actinorm's own page may ask this.")
        await (answer or app)(scope, receive, send_with_headers)

    return check


def _line(status: int, text: str) -> Response:
    # The connection is closed, or the server would go on reading a refused body.
    return PlainTextResponse(text, status, {"connection": "close"})


async def _refusal(_request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _line(error.status_code, error.detail)
    return _line(400, "The request was cut off.")


def page_routes(folder: Path) -> list[BaseRoute]:
    """The folder's files and the shared style sheet. No request's path reaches the disk."""

    def route(path: Path) -> Route:
        content, kind = path.read_bytes(), _MEDIA_TYPES[path.suffix]
        address = "/" + path.name.removesuffix("index.html")
        return Route(address, lambda _request: Response(content, media_type=kind))

    files = [*folder.iterdir(), Path(__file__).with_name("style.css")]
    return [route(path) for path in files if path.suffix in _MEDIA_TYPES]


async def body_of(request: Request, most_bytes: int) -> bytes:
    too_large = HTTPException(413, f"A message may have at most {most_bytes // 1024**2} MB.")
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(_BODY_WITHIN_S):
            async for piece in request.stream():
                body += piece
                if len(body) > most_bytes:
                    raise too_large
    except TimeoutError:
        raise HTTPException(408, "The message took too long to arrive.") from None
    return bytes(body)


def json_object(body: bytes) -> dict[str, Any]:
    try:
        content = json.loads(body)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict):
        raise HTTPException(400, "The message is not a JSON object.")
    return content
