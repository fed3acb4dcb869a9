import json
import shutil

import pytest

from edge_agent.bundle import load_bundle
from edge_agent.errors import InputError
from tests.conftest import ROOT
from tests.support.bundles import wear_bundle


@pytest.fixture
def pump(tmp_path):
    return shutil.copytree(ROOT / "models" / "pump", tmp_path / "pump")


def edit(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def test_a_bundle_keeps_its_id_on_disk_and_any_change_gives_another(wear):
    assert load_bundle(wear).id == wear_bundle().id != wear_bundle(model={"noise": 0.31}).id


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda m: m.update(format=99), "upgrade edge-agent"),
        (lambda m: m.pop("horizon"), "horizon: is missing"),
        (lambda m: m["model"].update(kind="magic"), "'magic' is not a model kind"),
        (lambda m: m["policy"].update(threshold=2), "policy.threshold: should be less"),
        (lambda m: m["policy"].update(threshold=float("nan")), "policy.threshold"),
        (lambda m: m.update(policy={"kind": "risk", "threshold": 1}), "needs a hazard"),
        (lambda m: m.update(files={}), "network.onnx"),
        (lambda m: m["files"].update({"../other": "0"}), "is outside the bundle"),
    ],
)
def test_a_bad_manifest_is_refused_with_the_key(pump, change, words):
    edit(pump, change)
    with pytest.raises(InputError, match=words) as caught:
        load_bundle(pump)
    assert "manifest.json: " in str(caught.value)


def test_a_changed_network_is_refused(pump):
    (pump / "network.onnx").write_bytes(b"other")
    with pytest.raises(InputError, match="does not match its hash"):
        load_bundle(pump)


def test_a_link_out_of_the_bundle_is_refused(pump, tmp_path):
    (pump / "network.onnx").rename(tmp_path / "elsewhere")
    (pump / "network.onnx").symlink_to(tmp_path / "elsewhere")
    with pytest.raises(InputError, match="is outside the bundle"):
        load_bundle(pump)
