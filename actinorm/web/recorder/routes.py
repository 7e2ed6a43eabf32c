"""What the recorder answers: its page, and the two addresses that take samples.

No route gives anything back but an acknowledgement, so the secret allows only sending.
"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import BaseRoute, Route

from actinorm.core.errors import ActinormError
from actinorm.web.guard import body_of, json_object, page_routes
from actinorm.web.recorder import messages
from actinorm.web.recorder.recordings import Recordings

MOST_MESSAGE_BYTES = 4 * 1024**2
MESSAGES_A_SECOND, MESSAGES_AT_ONCE = 50, 600
# Sensor Logger shows its user the text of a reply with this status.
_SHOWN_TO_THE_USER = 499


class Pace:
    """A token bucket for each sender's address, deep enough for a backlog after an outage."""

    def __init__(self) -> None:
        self._full_at_s: dict[str, float] = {}

    def allows(self, sender: str, now_s: float) -> bool:
        self._full_at_s = {one: at_s for one, at_s in self._full_at_s.items() if at_s > now_s}
        full_at_s = self._full_at_s.get(sender, now_s) + 1 / MESSAGES_A_SECOND
        if round((full_at_s - now_s) * MESSAGES_A_SECOND) > MESSAGES_AT_ONCE:
            return False
        self._full_at_s[sender] = full_at_s
        return True


def recorder_routes(recordings: Recordings, complain: Callable[[str], None]) -> list[BaseRoute]:
    """`complain` is told why a message was not stored."""
    pace = Pace()

    def from_sensor_logger(message: dict[str, Any]) -> None:
        samples = None
        for samples in messages.from_sensor_logger(message):
            recordings.add(samples)
        # The app's test message is like this, and must be answered with success.
        if samples is None:
            complain(
                "A message arrived without acceleration. Unless it was Sensor Logger's test, turn "
                "on Accelerometer and Gravity in the app."
            )

    def from_page(message: dict[str, Any]) -> None:
        if message.get("cancelled") is True:
            recordings.unlist(messages.page_file_name(message))
        else:
            recordings.add(*messages.from_page(message))

    def route(address: str, store: Callable[[dict[str, Any]], None]) -> Route:
        async def receive(request: Request) -> Response:
            if not pace.allows(request.client.host if request.client else "", time.monotonic()):
                complain("A device sent messages too often, and some were refused.")
                raise HTTPException(429, "Messages come too often. Send this one again shortly.")
            body = await body_of(request, MOST_MESSAGE_BYTES)
            try:
                await run_in_threadpool(lambda: store(json_object(body)))
            except messages.SettingsError as error:
                status, reason = _SHOWN_TO_THE_USER, str(error)
            except ValueError as error:
                status, reason = 400, f"A message was refused, because {error}."
            except (OSError, ActinormError):
                status, reason = 507, "The recorder cannot write to its folder. Is the disk full?"
            else:
                return PlainTextResponse("received")
            complain(reason)
            raise HTTPException(status, reason)

        return Route(address, receive, methods=["POST"])

    return [
        route("/push", from_sensor_logger),
        route("/samples", from_page),
        *page_routes(Path(__file__).with_name("static")),
    ]
