"""The HTTP server, in threads of its own."""

import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from pydantic_core import to_json

from edge_agent.errors import InputError
from edge_agent.gateway.service import Service
from edge_agent.gateway.web.views import Views

_STALLED = 30.0


class Web(ThreadingTCPServer):
    allow_reuse_address = True
    daemon_threads = True

    def __init__(self, service: Service) -> None:
        config = service.setup.config.http
        self.address_family = socket.AF_INET6 if ":" in config.host else socket.AF_INET
        self.service, self.views = service, Views(service)
        super().__init__((config.host, config.port), Handler)
        self.url = config.url(self.server_address[1])
        self.thread = threading.Thread(target=self.serve_forever, args=(0.25,), daemon=True)

    def is_alive(self) -> bool:
        return self.thread.is_alive()


class Handler(BaseHTTPRequestHandler):
    server: Web
    timeout = 10

    def do_GET(self) -> None:
        service, path = self.server.service, self.path.partition("?")[0]
        if path == "/metrics":
            self._send(200, "text/plain; version=0.0.4; charset=utf-8", self.server.views.metrics())
        elif path == "/healthz":
            self._report(["the loop has stalled"] * (time.monotonic() - service.beat > _STALLED))
        elif path == "/readyz":
            self._report(service.problems())
        elif path == "/api/fleet":
            fleet = {"problems": service.problems(), "assets": self.server.views.fleet()}
            self._send(200, "application/json", [to_json(fleet)])
        else:
            self._send(404, "text/plain", [b"not found\n"])

    def _report(self, problems: list[str]) -> None:
        text = "\n".join(problems or ["ok"]) + "\n"
        self._send(503 if problems else 200, "text/plain; charset=utf-8", [text.encode()])

    def _send(self, status: int, kind: str, chunks: Sequence[bytes]) -> None:
        self.send_response(status)
        self.send_header("Content-Type", kind)
        self.send_header("Content-Length", str(sum(map(len, chunks))))
        self.end_headers()
        self.wfile.writelines(chunks)

    def log_message(self, format: str, *args: Any) -> None:
        """Scrapes would fill the log."""


@contextmanager
def serve(service: Service) -> Iterator[Web]:
    try:
        web = Web(service)
    except OSError as error:
        raise InputError(
            f"{service.setup.path}: http: cannot listen there ({error.strerror}); "
            "choose another port or host"
        ) from None
    with web:
        web.thread.start()
        try:
            yield web
        finally:
            web.shutdown()
