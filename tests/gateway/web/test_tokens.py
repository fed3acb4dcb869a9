"""Where the token comes from."""

import pytest

from edge_agent.errors import InputError
from edge_agent.gateway.config import Config
from edge_agent.gateway.web.tokens import load_token


def token(folder, **http):
    assets = [{"id": "B1", "bundle": folder}]
    return load_token(Config(http=http, state={"directory": folder}, assets=assets))


def test_a_made_token_is_private_and_the_log_says_only_where_it_is(site):
    path = site.daemon.state / "token"
    assert path.stat().st_mode & 0o777 == 0o600
    assert len(site.token) == 32
    assert str(path) in site.daemon.log
    assert site.token not in site.daemon.log


def test_a_made_token_lasts_and_is_each_gateways_own(site, tmp_path):
    assert token(site.daemon.state) == site.token
    assert token(tmp_path) != site.token


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_token_file_is_read_however_it_was_saved(tmp_path, encoding):
    (tmp_path / "secret").write_bytes("open sesame \r\n\r\n".encode(encoding))
    assert token(tmp_path, token_file=tmp_path / "secret") == "open sesame"
    assert not (tmp_path / "token").exists()


def test_a_token_may_come_from_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("PAGE_TOKEN", "sesame")
    assert token(tmp_path, token_env="PAGE_TOKEN") == "sesame"
    with pytest.raises(InputError, match="not both"):
        token(tmp_path, token_env="PAGE_TOKEN", token_file=tmp_path / "secret")


@pytest.mark.parametrize("text", ["", " \n", "sésame", "open\nsesame"])
def test_a_token_that_is_empty_or_that_no_browser_could_send_is_refused(tmp_path, text):
    (tmp_path / "secret").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=r"http\.token_file: .*one line of ASCII"):
        token(tmp_path, token_file=tmp_path / "secret")
