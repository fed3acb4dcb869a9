"""A daemon with its broker, and plain HTTP requests to it."""

import json
from contextlib import ExitStack, closing, contextmanager
from email.message import Message
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlencode

from edge_agent.bundle import write_bundle
from edge_agent.names import to_level
from tests.gateway.web.browser import PLANT_NAME
from tests.support.broker import Broker
from tests.support.bundles import wear_bundle, wearing
from tests.support.client import PlantClient
from tests.support.daemon import Daemon


class Reply(NamedTuple):
    status: int
    headers: Message
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class Site:
    def __init__(self, daemon, plant):
        self.daemon, self.plant = daemon, plant
        self.token = (daemon.state / "token").read_text().strip()

    def request(self, method, path, headers=None, body=None, **query):
        with closing(HTTPConnection("127.0.0.1", self.daemon.port, timeout=30)) as connection:
            sent = {name: value for name, value in (headers or {}).items() if value is not None}
            connection.request(method, f"{path}?{urlencode(query)}", body, sent)
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read().decode())

    def get(self, path, headers=None, **query):
        return self.request("GET", path, headers, **query)

    def command(self, asset, command, headers=None, **fields):
        """A header given as None is left out."""
        usual = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        body = json.dumps({"command": command, **fields})
        return self.request("POST", "/api/command", usual | (headers or {}), body, asset=asset)

    def wear(self, asset, inspections=8):
        """At its eighth inspection a bearing is due. Returns its state."""
        readings = wearing(0, inspections)
        self.plant.send(to_level(asset), *readings)
        return self.plant.state(to_level(asset), age=readings[-1]["age"])


@contextmanager
def running_site(folder):
    write_bundle(wear_bundle(policy={"opportunity_threshold": 0.001}), folder / "wear")
    every = {"bundle": folder / "wear"}
    assets = [
        {"id": "never-heard", **every},
        {"match": "*silent*", "silent_after": 0.2, **every},
        {"match": "*guarded*", "guard": {"feature": "energy", "above": 1.0}, **every},
        {"match": "*planned*", "planning_window": 40, **every},
        {"match": "*grouped*", "group": "Boiler House", **every},
        {"match": "*", **every},
    ]
    with ExitStack() as stack:
        broker = Broker(folder / "broker").start()
        stack.callback(broker.stop)
        daemon = Daemon(folder / "gateway", broker.port)
        stack.callback(daemon.kill)
        daemon.configure(assets, http={"names": [PLANT_NAME]}).start()
        yield Site(daemon, stack.enter_context(closing(PlantClient(broker.port))))
    assert "Traceback" not in daemon.log, daemon.log
