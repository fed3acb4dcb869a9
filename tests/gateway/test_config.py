"""A bad configuration is refused with the file, the key and the remedy."""

import json

import pytest

from edge_agent.cli import main
from edge_agent.gateway.config import load_config

ASSET = '[[assets]]\nid = "B1"\nbundle = "wear"\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "assets: is missing"),
        ("[mqtt\n", "line 1"),
        (f"[mqtt]\nprot = 1\n{ASSET}", "mqtt.prot: is not a known key; did you mean port?"),
        (f"[mqtt]\nport = 70000\n{ASSET}", "mqtt.port: should be less than or equal to 65535"),
        (f'[mqtt]\npassword = "hunter2"\n{ASSET}', "did you mean password_"),
        (f'[mqtt]\nusername = "u"\npassword_env = "NOT_SET"\n{ASSET}', "NOT_SET is not set"),
        (f'[mqtt]\nca_file = "none.pem"\n{ASSET}', "mqtt.ca_file: "),
        (f'[topics]\nalert = "alerts"\n{ASSET}', "topics.alert: needs {asset}"),
        (ASSET * 2, "'B1' is listed 2 times"),
        (f'{ASSET}match = "B*"', "assets[1]: give either an id"),
        (ASSET.replace("wear", "none"), "assets[1].bundle: "),
        (f'{ASSET}settle = "soon"', "assets[1].settle: 'soon' is not a duration"),
        (f'{ASSET}age_at_start = "3 cycles"', "assets[1].age_at_start: '3 cycles' cannot"),
        (f'{ASSET}guard = {{ feature = "x" }}', "assets[1].guard[1]: a limit needs `above`"),
        (
            f'[[sources]]\npreset = "ifm_vvb001"\ntopic = "a/{{master}}"\n{ASSET}',
            "no source supplies",
        ),
    ],
)
def test_refusals(tmp_path, wear, capsys, text, words):
    path = tmp_path / "plant.toml"
    path.write_text(text)
    assert main(["check", str(path)]) == 2
    error = capsys.readouterr().err
    assert f"{path}: " in error
    assert words in error
    assert "hunter2" not in error


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_loads_with_paths_relative_to_itself(tmp_path, wear, encoding):
    path = tmp_path / "plant.toml"
    path.write_bytes(
        f"# Süd\n{ASSET}installed = 2026-01-05\n".replace("\n", "\r\n").encode(encoding)
    )
    config = load_config(path)
    assert (config.asset("B1").bundle, config.state.directory) == (wear, tmp_path / "state")
    assert config.asset("B1").installed.isoformat() == "2026-01-05T00:00:00+00:00"


def test_an_accent_typed_as_two_characters_names_the_same_asset(tmp_path):
    (tmp_path / "plant.toml").write_text(ASSET.replace("B1", "Su\u0308d"), encoding="utf-8")
    assert load_config(tmp_path / "plant.toml").asset("S\u00fcd")


def test_check_warns_of_readings_without_a_stamp_and_creates_nothing(tmp_path, wear, capsys):
    (tmp_path / "plant.toml").write_text(ASSET)
    assert main(["check", str(tmp_path / "plant.toml"), "--json"]) == 0
    assert "neither `time` nor `age`" in json.loads(capsys.readouterr().out)["warnings"][0]
    assert not (tmp_path / "state").exists()
