"""What our two web apps share: limits, errors and the way they are served."""

from __future__ import annotations

import re
import socket
from collections.abc import Awaitable, Callable
from ipaddress import ip_address
from typing import Any

import uvicorn
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import BaseModel
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from treegraft.parser.support.errors import InputError, notify
from treegraft.pipeline import __version__

MAX_BYTES, MAX_AT_ONCE = 100_000, 32
_HOST = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[^:\[\]]+))(?::(?P<port>[0-9]{0,5}))?")
_LAST_PORT = 65535


class Problem(BaseModel):
    """Why a request was refused."""

    detail: str


REFUSALS: dict[int | str, dict[str, Any]] = {
    status: {"model": Problem, "description": description}
    for status, description in {
        413: "The request is over a limit.",
        422: "The request is malformed.",
        503: "Too many requests are running; try again.",
    }.items()
}


def web_app(title: str, page: str) -> FastAPI:
    """An app with a page at ``/``. FastAPI's own documentation pages would need a CDN."""
    app = FastAPI(title=title, version=__version__, docs_url=None, redoc_url=None)
    app.add_middleware(_Limits)

    @app.get("/", include_in_schema=False)
    async def index() -> HTMLResponse:
        return HTMLResponse(page.encode(errors="replace"))

    @app.exception_handler(RequestValidationError)
    async def malformed(_: Request, error: RequestValidationError) -> Response:
        causes = (f"{'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors())
        return _refusal(422, "; ".join(causes))

    @app.exception_handler(InputError)
    async def unusable(_: Request, error: InputError) -> Response:
        return _refusal(422, error.cause)

    return app


def _refusal(status: int, cause: str) -> Response:
    detail = cause.encode(errors="replace").decode()
    return JSONResponse({"detail": detail}, status, {"Retry-After": "1"} if status == 503 else {})


class _Limits:
    """Refuses a body past the limit, whatever length it claims, and work past the capacity."""

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._running = app, 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] != "POST":
            return await self._app(scope, receive, send)
        body, more = b"", True
        while more and len(body) <= MAX_BYTES:
            message = await receive()
            body, more = body + message.get("body", b""), message.get("more_body", False)
        if len(body) > MAX_BYTES:
            cause = f"the request is over the limit of {MAX_BYTES:,} bytes"
            return await _refusal(413, cause)(scope, receive, send)
        if self._running >= MAX_AT_ONCE:
            return await _refusal(503, "the server is busy; try again")(scope, receive, send)
        unread: list[Message] = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        self._running += 1
        try:
            return await self._app(scope, replay, send)
        finally:
            self._running -= 1


def serve(app: FastAPI, host: str, port: int) -> None:
    """Serve until interrupted."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", error)).partition(" (")[0].lower()
        raise InputError(f"cannot listen here: {cause}", f"{host}:{port}") from None
    address, port = listener.getsockname()[:2]
    if ip_address(address).is_loopback:
        answer_only_to(app, {host.lower(), address, "localhost"})
    notify(f"serving on http://{f'[{host}]' if ':' in host else host}:{port}/ (Ctrl-C stops)")
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=1)
    uvicorn.Server(config).run([listener])


def answer_only_to(app: FastAPI, names: set[str]) -> None:
    """Otherwise a web site could reach this machine's server under a name of its own."""

    @app.middleware("http")
    async def check(request: Request, handle: Callable[[Request], Awaitable[Response]]) -> Response:
        # `request.url` will not do: for a malformed header it has the server's own address.
        host = _HOST.fullmatch(request.headers.get("host", "").lower())
        if (
            host
            and (host["ipv6"] or host["name"]) in names
            and int(host["port"] or 0) <= _LAST_PORT
        ):
            return await handle(request)
        return _refusal(400, "this server answers only to localhost; see --host")
