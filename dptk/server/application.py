"""This module puts a service behind Starlette and Uvicorn. Bodies arrive on the event loop, and threads parse them."""

import asyncio
import logging
import signal
import socket
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from dptk.runtime.console import log
from dptk.runtime.errors import ConfigError, DptkError
from dptk.server.forms import parameters_of
from dptk.server.page import page
from dptk.server.protocol import Service

_BODY_SECONDS = 60  # a client has this long to send its body, so that it cannot hold up a shutdown for ever
_PAGE_HEADERS = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:"}
_MOST_DRAINED_BYTES = 1 << 26  # most clients read the answer only after they have sent all of their body


async def _body(request: Request, max_bytes: int) -> bytes:
    parts, size, stated = [], 0, int(request.headers.get("content-length", 0))
    if stated <= max_bytes or (stated <= _MOST_DRAINED_BYTES and "expect" not in request.headers):
        with suppress(asyncio.TimeoutError):
            chunks = aiter(request.stream())
            while size <= max(max_bytes, _MOST_DRAINED_BYTES):
                patience = 1 if max(stated, size) > max_bytes else None
                if (part := await asyncio.wait_for(anext(chunks, None), patience)) is None:
                    break
                size += len(part)
                parts += [part] * (size <= max_bytes)
    if max(stated, size) > max_bytes:
        raise HTTPException(
            413, f"the body is longer than {max_bytes:,} bytes; send the text in parts\n", {"Connection": "close"}
        )
    return b"".join(parts)


def application(service: Service, max_bytes: int) -> Starlette:
    def route(path: str, answer: Callable[[Mapping[str, str]], Response]) -> Route:
        async def endpoint(request: Request) -> Response:
            try:
                body = await asyncio.wait_for(_body(request, max_bytes), _BODY_SECONDS)
            except (asyncio.TimeoutError, ClientDisconnect):
                return PlainTextResponse("the body did not arrive\n", 408, {"Connection": "close"})
            return await run_in_threadpool(respond, request, body)

        def respond(request: Request, body: bytes) -> Response:
            try:
                return answer(
                    parameters_of(request.scope["query_string"], request.headers.get("content-type", ""), body)
                )
            except DptkError as error:
                return PlainTextResponse(f"{error}\n", 400)
            except Exception as error:  # its message might quote the text
                log.error(f"a request to {path} failed with {type(error).__name__}")
                return PlainTextResponse("internal error\n", 500)

        return Route(path, endpoint, methods=["GET", "POST"])

    return Starlette(
        routes=[
            route("/", lambda parameters: HTMLResponse(page(service, parameters), headers=_PAGE_HEADERS)),
            route("/models", lambda _: JSONResponse(service.list_models())),
            route("/process", lambda parameters: JSONResponse(service.process(parameters))),
        ]
    )


def _listening(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        plain = socket.create_server(address[:2], family=family)
        return socket.socket(family, kind, protocol, plain.detach())  # asyncio turns off Nagle's delay only for TCP
    except (OSError, UnicodeError) as error:
        raise ConfigError(f"cannot listen here ({error}); give another --host or --port", f"{host}:{port}") from None


def run_server(service: Service, host: str, port: int, max_bytes: int) -> None:
    """Serve until SIGTERM or Ctrl-C, and then finish the requests in hand."""
    with _listening(host, port) as listener:
        for name in service.models:  # so that no client waits for the kernels
            page(service, {"model": name, "data": "A text. Another one."})
        address = f"[{host}]" if ":" in host else host
        log.info(f"serving {', '.join(service.models)} at http://{address}:{listener.getsockname()[1]}")
        log.setLevel(logging.ERROR)  # a warning about the input could quote it
        options: dict[str, Any] = {"access_log": False, "log_level": "error", "server_header": False, "ws": "none"}
        config = uvicorn.Config(application(service, max_bytes), h11_max_incomplete_event_size=1 << 20, **options)
        server = uvicorn.Server(config)
        signal.signal(signal.SIGTERM, lambda *_: setattr(server, "should_exit", True))  # a clean end has status 0
        server.run([listener])
