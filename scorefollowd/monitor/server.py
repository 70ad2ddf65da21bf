"""The web server of the operator's page: a few files, and a WebSocket at /live."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler
from pydantic import ValidationError

from scorefollowd.config.values import Address
from scorefollowd.daemon.daemon import Daemon
from scorefollowd.errors import UserError
from scorefollowd.monitor.guard import Guard, same_origin
from scorefollowd.monitor.visit import Request, Visit
from scorefollowd.monitor.watch import Watch

MOST_BROWSERS = 8
LARGEST_REQUEST_BYTES = 4096
PAUSE_BETWEEN_ANSWERS_S = 0.005
SILENT_BROWSER_S = 10.0
SHUTDOWN_S = 0.2

_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}


@asynccontextmanager
async def serve_page(daemon: Daemon, address: Address, token: str | None) -> AsyncIterator[str]:
    """Serves the page while the context lasts, and gives its URL."""
    site = _Site(daemon, Guard(address.host, token))
    runner = web.AppRunner(site.application(), access_log=None, shutdown_timeout=SHUTDOWN_S)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, address.host, address.port).start()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise UserError(
                f"cannot serve the operator's page on {address}: {cause}. "
                "Close the program that has it, or give another HOST:PORT with --monitor"
            ) from None
        yield f"http://{address}/"
    finally:
        await runner.cleanup()


class _Site:
    def __init__(self, daemon: Daemon, guard: Guard) -> None:
        self._daemon = daemon
        self._guard = guard
        self._files = {path.name: path.read_bytes() for path in _PAGE.iterdir() if path.suffix in _TYPES}
        self._browsers: set[asyncio.Transport] = set()
        self._watch = Watch()
        daemon.observe(self._watch)

    def application(self) -> web.Application:
        application = web.Application(middlewares=[self._check_site], client_max_size=LARGEST_REQUEST_BYTES)
        application.add_routes([web.get("/live", self._live), web.get("/{name:[^/]*}", self._file)])
        application.on_shutdown.append(self._hang_up)
        return application

    @web.middleware
    async def _check_site(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "")
        if not self._guard.knows_host(host):
            raise web.HTTPForbidden(text="Open this page by the IP address of the computer that runs scorefollowd.")
        if not same_origin(request.headers.get("Origin"), host):
            raise web.HTTPForbidden(text="Another site may not use this page.")
        return await handler(request)

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        if name not in self._files:
            raise web.HTTPNotFound
        # Older Safari does not count the page's own WebSocket as 'self'.
        policy = f"default-src 'self'; connect-src 'self' ws://{request.host}; frame-ancestors 'none'; base-uri 'none'"
        headers = {"Content-Security-Policy": policy, "X-Content-Type-Options": "nosniff", "Cache-Control": "no-cache"}
        content_type = _TYPES[Path(name).suffix]
        return web.Response(body=self._files[name], content_type=content_type, charset="utf-8", headers=headers)

    async def _live(self, request: web.Request) -> web.StreamResponse:
        if not self._guard.accepts_token(request.query.get("token", "")):
            raise web.HTTPUnauthorized(text="The token is missing or wrong.")
        transport = request.transport
        if transport is None or len(self._browsers) >= MOST_BROWSERS:
            raise web.HTTPServiceUnavailable(text="The page is open in too many browsers.")
        socket = web.WebSocketResponse(compress=False, max_msg_size=LARGEST_REQUEST_BYTES)
        self._browsers.add(transport)
        try:
            await socket.prepare(request)
            with suppress(TimeoutError, ConnectionError, ValidationError):
                await self._converse(socket)
            # A polite close would wait for a browser that has stopped reading.
            transport.abort()
        finally:
            self._browsers.discard(transport)
        return socket

    async def _converse(self, socket: web.WebSocketResponse) -> None:
        visit = Visit(self._daemon, self._watch)
        while True:
            async with asyncio.timeout(SILENT_BROWSER_S):
                message = await socket.receive()
                if message.type is not WSMsgType.TEXT:
                    return
                await socket.send_json(visit.answer(Request.model_validate_json(message.data)))
            await asyncio.sleep(PAUSE_BETWEEN_ANSWERS_S)

    async def _hang_up(self, _: web.Application) -> None:
        for transport in self._browsers:
            transport.abort()
