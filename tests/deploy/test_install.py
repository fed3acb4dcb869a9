"""What can be checked of the two ways to install, without a network or a container engine."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys

import pytest
import yaml

from edge_agent.gateway.setup import Setup
from tests.conftest import ROOT
from tests.deploy.shipped import DEPLOY, needs

HERE = f"{platform.machine()} {sys.version_info.major}.{sys.version_info.minor}"


def refusal(*command):
    environment = os.environ | {"PYTHON": sys.executable}
    done = subprocess.run(command, capture_output=True, text=True, env=environment, timeout=60)
    assert done.returncode == 2
    return done.stderr


@needs("sha256sum")
@pytest.mark.parametrize(
    ("target", "content", "remedy"),
    [("aarch64 3.99", b"whole", f"build-wheels.sh {HERE}"), (HERE, b"who", "copy the folder")],
)
def test_wrong_or_damaged_wheels_are_refused_before_anything_changes(
    tmp_path, target, content, remedy
):
    (tmp_path / "TARGET").write_text(f"{target}\n")
    (tmp_path / "a.whl").write_bytes(content)
    (tmp_path / "SHA256SUMS").write_text(f"{hashlib.sha256(b'whole').hexdigest()}  a.whl\n")
    assert remedy in refusal(shutil.copy(DEPLOY / "install.sh", tmp_path), tmp_path / "prefix")
    assert not (tmp_path / "prefix").exists()


@pytest.mark.parametrize(
    ("machine", "version", "remedy"),
    [("armv7l", "3.11", "aarch64"), ("arm64", "3.9", "3.11"), ("amd64", "3.11", "already exists")],
)
def test_wheels_that_cannot_be_built_are_refused(tmp_path, machine, version, remedy):
    assert remedy in refusal(DEPLOY / "build-wheels.sh", machine, version, tmp_path)


def test_the_composed_daemon_finds_its_files_and_its_secrets(tmp_path, monkeypatch):
    folder = DEPLOY / "container"
    services = yaml.safe_load((folder / "compose.yaml").read_text())["services"]
    for service in services.values():
        for source in (volume.split(":")[0] for volume in service["volumes"]):
            assert not source.startswith(".") or (folder / source).exists()
    for name in services["edge-agent"]["environment"]:
        monkeypatch.setenv(name, "a-secret-that-is-only-for-tests")
    (tmp_path / "bundles").symlink_to(ROOT / "models")
    config = Setup(shutil.copy(folder / "config.toml", tmp_path)).config
    assert config.http.token_env in services["edge-agent"]["environment"]
    assert f"state:{config.state.directory}" in services["edge-agent"]["volumes"]
