"""The routes, and the guards that stand before any work."""

import asyncio
import contextlib
import logging
import re
import socket
import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from treeshift import TreeshiftError
from treeshift.serving import corenlp, page, udpipe
from treeshift.serving.calls import Call, Job
from treeshift.serving.lanes import Lane
from treeshift.serving.models import Models

MOST_BYTES, _SHORT_BYTES = 2**20, 2**12
_MOST_REQUESTS = 256
_UPLOAD_SECONDS, _FINISHING_SECONDS = 30, 300
_LOCAL_HOST = re.compile(r"(localhost|127\.[\d.]+|\[::1\])(:\d+)?", re.IGNORECASE)
_STATIC = Path(__file__).with_name("static")
_UNSUPPORTED = ("/tregex", "/semgrex", "/tokensregex", "/scenegraph", "/shutdown", "/weblicht/{_}")


class Server:
    def __init__(self, models: Models, origins: list[str], is_local: bool) -> None:
        self._models, self._origins, self._is_local = models, origins, is_local
        self._requests, self._is_ready = 0, False
        self._fault: Exception | None = None
        # Apart, so that neither a long document nor a slow pattern holds up short requests.
        self._short, self._long, self._page = Lane(_MOST_REQUESTS, together=64), Lane(4), Lane(4)
        routes = [
            Route("/", partial(self._answer, corenlp.annotate), methods=["POST"]),
            Route("/process", partial(self._answer, udpipe.process), methods=["GET", "POST"]),
            Route("/page", partial(self._answer, page.show), methods=["POST"]),
            Route("/models", udpipe.list_models(models), methods=["GET", "POST"]),
            Route("/ping", PlainTextResponse("pong\n")),
            Route("/live", PlainTextResponse("live\n")),
            Route("/ready", self._ready),
            *(Route(path, PlainTextResponse("not supported", 400)) for path in _UNSUPPORTED),
            Route("/", HTMLResponse((_STATIC / "index.html").read_bytes())),
            Mount("/static", StaticFiles(directory=_STATIC)),
        ]
        app = CORSMiddleware(Starlette(routes=routes), origins, ["*"], ["*"])
        config = uvicorn.Config(
            app,
            # httptools is faster, but takes headers of any size, and loses the body of a request
            # that offers HTTP/2, as Java's client does.
            http="h11",
            ws="none",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            headers=[("X-Content-Type-Options", "nosniff")],
            timeout_graceful_shutdown=_FINISHING_SECONDS,
        )
        self._uvicorn = uvicorn.Server(config)

    def run(self, listener: socket.socket) -> None:
        threading.Thread(target=self._warm, daemon=True).start()
        with self._short, self._long, self._page:
            self._uvicorn.run([listener])
        if self._fault:
            raise self._fault

    def _warm(self) -> None:
        try:
            for model in self._models.values():
                model.warm()
        except Exception as error:
            self._fault, self._uvicorn.should_exit = error, True
        else:
            self._is_ready = True
            logging.getLogger("treeshift").info("ready, with %s", ", ".join(self._models))

    async def _ready(self, request: Request) -> Response:
        return PlainTextResponse(*(("ready\n", 200) if self._is_ready else ("loading\n", 503)))

    async def _answer(self, read: Callable[..., Job | Response], request: Request) -> Response:
        self._check_origin(request.headers.get("origin", ""), request.headers.get("host", ""))
        self._requests += 1
        try:
            if self._requests > _MOST_REQUESTS or not self._is_ready:
                raise asyncio.QueueFull
            query, body = request.scope["query_string"], await _body(request)
            call = Call(query, request.headers.get("content-type", ""), body)
            lane = self._short if len(query) + len(body) <= _SHORT_BYTES else self._long
            lane = self._page if read is page.show else lane
            return await lane.answer(partial(read, self._models, call))
        except asyncio.QueueFull:
            return PlainTextResponse("the server is busy or loading", 503, {"Retry-After": "1"})
        except (TreeshiftError, ClientDisconnect) as error:
            return PlainTextResponse(str(error).encode(errors="backslashreplace"), 400)
        finally:
            self._requests -= 1

    def _check_origin(self, origin: str, host: str) -> None:
        """Browsers send a form to any site, and a stranger's domain can be pointed at loopback."""
        is_ours = origin.partition("://")[2] == host
        if self._is_local and not _LOCAL_HOST.fullmatch(host):
            is_ours = False
        if origin and not is_ours and {origin, "*"}.isdisjoint(self._origins):
            raise HTTPException(403, "pages from this origin need --allow-origin")


async def _body(request: Request) -> bytes:
    """One that is too large is refused by its stated length, or else as soon as it passes it."""
    body, size = bytearray(), int(request.headers.get("content-length", 0))
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS), contextlib.aclosing(request.stream()) as parts:
            while max(size, len(body)) <= MOST_BYTES:
                if not (part := await anext(parts, b"")):
                    return bytes(body)
                body += part
    except TimeoutError:
        raise HTTPException(408, f"the body took over {_UPLOAD_SECONDS} s to arrive") from None
    raise HTTPException(413, f"the body is over the limit of {MOST_BYTES:,} bytes")
