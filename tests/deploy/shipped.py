"""The shipped files, run as they stand but for their ports and paths."""

import getpass
import shutil
import subprocess

import pytest

from tests.conftest import ROOT
from tests.support.broker import MOSQUITTO, Broker
from tests.support.client import PlantClient
from tests.support.daemon import Daemon

DEPLOY = ROOT / "deploy"
PASSWORD = "only-for-tests"


def needs(*tools):
    missing = [tool for tool in tools if shutil.which(tool) is None]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def run(*command, **options):
    """The output of a command that must succeed."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=60, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def substituted(path, changes):
    text = path.read_text()
    for old, new in changes.items():
        assert old in text, f"{path} no longer has {old}"
        text = text.replace(old, str(new))
    return text


class ShippedBroker(Broker):
    def __init__(self, folder, acl="gateway.acl"):
        super().__init__(folder)
        self.included = folder / "conf.d"
        self.included.mkdir()
        changes = {
            "/etc/mosquitto": folder,
            "listener 1883": f"listener {self.port} 127.0.0.1",
        }
        settings = substituted(DEPLOY / "mosquitto/edge-agent.conf", changes)
        (self.included / "edge-agent.conf").write_text(settings)
        rules = shutil.copy(DEPLOY / "mosquitto" / acl, folder / "edge-agent.acl")
        users = [line[5:] for line in rules.read_text().splitlines() if line.startswith("user ")]
        passwords = folder / "edge-agent.passwords"
        passwords.write_text("".join(f"{user}:{PASSWORD}\n" for user in users))
        run("mosquitto_passwd", "-U", passwords)

    def bridge(self, gateway, port):
        changes = {
            "gateway-1": gateway,
            "central.example:1883": f"127.0.0.1:{port}",
            "CHANGE-ME": PASSWORD,
        }
        bridge = substituted(DEPLOY / "mosquitto/bridge.conf", changes)
        (self.included / "bridge.conf").write_text(bridge)
        return self

    def _mosquitto(self):
        """The main file says no more than Debian's."""
        path = self.folder / "mosquitto.conf"
        path.write_text(
            f"user {getpass.getuser()}\npersistence_location {self.folder}/\n"
            f"include_dir {self.included}\n"
        )
        with (self.folder / "log").open("a") as log:
            return subprocess.Popen([MOSQUITTO, "-c", path], stdout=log, stderr=log)

    def client(self, user, name=None, **options):
        def log_in(paho):
            paho.username_pw_set(user, PASSWORD)

        return PlantClient(self.port, name or user, prepare=log_in, **options)


def shipped_daemon(folder, broker, bundle, changes=None):
    """A daemon, not yet started, with deploy/config.toml."""
    daemon = Daemon(folder, broker.port)
    places = {
        "1883": broker.port,
        "9464": daemon.port,
        "/var/lib/edge-agent": daemon.state,
        "bundles/pump": bundle,
    }
    daemon.config.write_text(substituted(DEPLOY / "config.toml", places | (changes or {})))
    (folder / "mqtt-password").write_text(f"{PASSWORD}\n")
    (folder / "token").write_text("a-token-that-is-only-for-tests\n")
    return daemon
