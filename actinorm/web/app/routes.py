"""What the local page's server answers: uploads, jobs, and the files that jobs made."""

import re
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import BaseRoute, Route

from actinorm.web.app.fields import BY_MODE, FIELDS
from actinorm.web.app.jobs import Job, Jobs
from actinorm.web.app.uploads import MOST_BYTES, Uploads
from actinorm.web.guard import body_of, json_object, page_routes

_MOST_ORDER_BYTES = 8 * 1024**2
# For each task: the mode whose fields it takes, and the folder for each group of several files.
_TASKS = {
    "inspect person": ("person", ["recording"]),
    "inspect change": ("change", ["before", "after"]),
    "compare": ("person", ["recording"]),
    "summarize": ("person", ["recording"]),
    "change": ("change", ["before", "after"]),
    "example": ("person", []),
    "manifest": ("study", ["manifest"]),
    "cohort": ("study", ["files"]),
}
# A job's own outputs have these names.
_OUTPUTS = r"(?i)(report|percentiles|change|summary|days|rest)\.(html|csv|xlsx)"
# A report has no script. If it ever had one, that script could not act as the page.
_REPORT_POLICY = (
    "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; "
    "style-src 'unsafe-inline'; img-src data:; font-src data:; frame-ancestors 'self'"
)


def page_server_routes(uploads: Uploads, jobs: Jobs) -> list[BaseRoute]:
    def job_of(request: Request) -> Job:
        if job := jobs.by_key.get(request.path_params["key"]):
            return job
        raise HTTPException(404, "There is no such job.")

    def form(_request: Request) -> Response:
        fields = {name: field._asdict() for name, field in FIELDS.items()}
        return JSONResponse({"fields": fields, "by_mode": BY_MODE, "most_bytes": MOST_BYTES})

    async def upload(request: Request) -> Response:
        key = await uploads.receive(request)
        return JSONResponse({"key": key, "name": uploads.names[key]})

    def remove(request: Request) -> Response:
        uploads.remove(request.path_params["key"])
        return JSONResponse({})

    async def start(request: Request) -> Response:
        order = _checked(json_object(await body_of(request, _MOST_ORDER_BYTES)), uploads)
        job = jobs.new()
        inputs = await run_in_threadpool(_placed, order, uploads, job.folder)
        jobs.start(job, order | {"task": order["task"].split()[0], "inputs": inputs})
        return JSONResponse({"key": job.key, "inputs": inputs})

    def state(request: Request) -> Response:
        if request.method == "DELETE":
            jobs.cancel(job_of(request))
        return JSONResponse(job_of(request).shown)

    def output(request: Request) -> Response:
        job, name = job_of(request), request.path_params["name"]
        if name not in job.shown.get("downloads", ()):
            raise HTTPException(404, "The job made no such file.")
        return FileResponse(job.folder / name, headers={"content-security-policy": _REPORT_POLICY})

    return [
        Route("/form", form),
        Route("/uploads", upload, methods=["POST"]),
        Route("/uploads/{key}", remove, methods=["DELETE"]),
        Route("/jobs", start, methods=["POST"]),
        Route("/jobs/{key}", state, methods=["GET", "DELETE"]),
        Route("/jobs/{key}/{name}", output),
        *page_routes(Path(__file__).with_name("static")),
    ]


def _checked(given: dict[str, Any], uploads: Uploads) -> dict[str, Any]:
    """`groups` has the keys of each recording's files."""
    task, groups = given.get("task"), given.get("groups", [])
    options, grid = given.get("options", {}), given.get("grid", [])
    if not (
        isinstance(task, str)
        and task in _TASKS
        and _is_rows_of_text(groups)
        and len(groups) == len(_TASKS[task][1])
        and all(keys and set(keys) <= set(uploads.names) for keys in groups)
        and isinstance(options, dict)
        and set(options) <= set(BY_MODE[_TASKS[task][0]])
        and _is_rows_of_text([list(options.values())])
        and _is_rows_of_text(grid)
        and (task != "cohort" or (len(grid) > 1 and len(set(map(len, grid))) == 1))
    ):
        raise HTTPException(400, "The request is not understood. Load the page again.")
    for keys in groups:
        if len({uploads.names[key].casefold() for key in keys}) < len(keys):
            raise HTTPException(400, "Two of the files have the same name. Rename one.")
    return {"task": task, "groups": groups, "options": options, "grid": grid}


def _is_rows_of_text(rows: Any) -> bool:
    return isinstance(rows, list) and all(
        isinstance(row, list) and all(isinstance(cell, str) for cell in row) for row in rows
    )


def _placed(order: dict[str, Any], uploads: Uploads, folder: Path) -> list[str]:
    """Lay the files out as the command needs them: alone, or in a folder to be joined."""
    inputs: list[str] = []
    groups = _TASKS[order["task"]][1]
    for group, keys in zip(groups, order["groups"], strict=True):
        names = [uploads.names[key] for key in keys]
        taken = {*groups, *(one.casefold() for one in inputs)}
        is_free = names[0].casefold() not in taken and not re.fullmatch(_OUTPUTS, names[0])
        if len(keys) == 1 and group != "files" and is_free:
            uploads.place(keys[0], folder / names[0])
            inputs.append(names[0])
            continue
        for key, name in zip(keys, names, strict=True):
            uploads.place(key, folder / group / name)
        inputs.append(f"{group}/{names[0]}" if len(keys) == 1 else group)
    return inputs
