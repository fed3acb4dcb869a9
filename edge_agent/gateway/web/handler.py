"""One connection: a bounded request in, and a response out."""

import socket
from collections.abc import Callable
from http.server import BaseHTTPRequestHandler
from socketserver import BaseServer
from typing import Any
from urllib.parse import parse_qsl

from edge_agent.gateway.web.exchange import Refusal, Request, Response, as_text

MAX_BODY = 32 << 10

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Handler(BaseHTTPRequestHandler):
    timeout = 10
    wbufsize = 1 << 16
    disable_nagle_algorithm = True

    def __init__(
        self,
        connection: socket.socket,
        address: Any,
        server: BaseServer,
        respond: Callable[[Request], Response],
        heard: Callable[[socket.socket], None],
    ) -> None:
        """`heard` is called once the whole request has arrived."""
        self._respond, self._heard = respond, heard
        super().__init__(connection, address, server)

    def do_GET(self) -> None:
        path, _, query = self.path.partition("?")
        method = "GET" if self.command == "HEAD" else self.command
        try:
            request = Request(method, path, dict(parse_qsl(query)), self.headers, self._body())
            self._heard(self.connection)
            response = self._respond(request)
        except Refusal as refusal:
            response = refusal.response
        self._send(response)

    do_HEAD = do_POST = do_GET

    def _body(self) -> bytes:
        length = self.headers.get("Content-Length", "0").strip()
        if "Transfer-Encoding" in self.headers or not length.isdecimal():
            raise Refusal(411, "send the body whole, with its Content-Length")
        if len(length) > 9 or int(length) > MAX_BODY:
            raise Refusal(413, f"the body is over the limit of {MAX_BODY:,} bytes")
        body = self.rfile.read(int(length))
        if len(body) < int(length):
            raise ConnectionAbortedError
        return body

    def _send(self, response: Response) -> None:
        self.send_response(response.status)
        self.send_header("Content-Type", response.kind)
        self.send_header("Content-Length", str(sum(map(len, response.chunks))))
        for name, value in _HEADERS.items():
            self.send_header(name, value)
        if response.status == 401:
            self.send_header("WWW-Authenticate", "Bearer")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.writelines(response.chunks)

    def send_error(self, code: int, message: str | None = None, explain: str | None = None) -> None:
        """The library's own refusals would be HTML that quotes the request."""
        self._send(as_text(self.responses[code][0].lower(), code))

    def version_string(self) -> str:
        return "edge-agent"

    def log_message(self, format: str, *args: Any) -> None:
        """Scrapes would fill the log."""
