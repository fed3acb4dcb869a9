import json

from edge_agent.cli import main
from tests.conftest import ROOT

TUTORIAL = ROOT / "models" / "tutorial"


def test_the_workbook_gives_a_bundle_that_warns_of_the_new_bearing(tmp_path, capsys, caplog):
    bundle = str(tmp_path / "bundle")
    assert main(["build", str(TUTORIAL / "study.toml"), "-o", bundle, "--json"]) == 0
    lifetime = json.loads(capsys.readouterr().out)["lifetime"]
    assert (lifetime["failures"], lifetime["suspensions"]) == (19, 17)
    assert main(["replay", bundle, str(TUTORIAL / "new_bearing.csv"), "--json"]) == 0
    states = map(json.loads, capsys.readouterr().out.splitlines())
    alert = next(state["age"] for state in states if state["decision"] == "replace")
    failure, lead_time = 989.4, 7
    assert 0.85 * failure < alert < failure - lead_time
    assert not caplog.text
