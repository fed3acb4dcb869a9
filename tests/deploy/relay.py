"""A link between two loopback ports, which a test can break."""

import select
import socket
import threading
from contextlib import suppress


class Relay:
    """`state` is "up", "mute" (bytes vanish, and neither end is told) or "down"."""

    def __init__(self, target):
        self.state = "up"
        self.swallowed = b""
        self._target = target
        self._server = socket.create_server(("127.0.0.1", 0))
        self.port = self._server.getsockname()[1]
        self.peers = {}
        self._open = True
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def close(self):
        self._open = False
        self._thread.join()
        for sock in (self._server, *self.peers):
            sock.close()

    def _run(self):
        while self._open:
            for sock in select.select([self._server, *self.peers], [], [], 0.05)[0]:
                if sock is self._server:
                    self._accept()
                elif sock in self.peers:
                    self._forward(sock)
            while self.state == "down" and self.peers:
                self._drop(next(iter(self.peers)))

    def _accept(self):
        near = self._server.accept()[0]
        if self.state == "up":
            with suppress(OSError):
                far = socket.create_connection(("127.0.0.1", self._target))
                self.peers |= {near: far, far: near}
                return
        near.close()

    def _forward(self, sock):
        with suppress(OSError):
            if data := sock.recv(1 << 16):
                if self.state == "up":
                    self.peers[sock].sendall(data)
                else:
                    self.swallowed += data
                return
        self._drop(sock)

    def _drop(self, sock):
        other = self.peers.pop(sock)
        del self.peers[other]
        sock.close()
        other.close()
