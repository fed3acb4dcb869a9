"""Who may read, who may act, and what one client may take."""

import socket
import struct
from contextlib import ExitStack

import pytest

from edge_agent.gateway.web.handler import MAX_BODY
from edge_agent.gateway.web.server import MAX_CONNECTIONS
from tests.gateway.web.browser import PLANT_NAME
from tests.support.waiting import until


@pytest.fixture(scope="module")
def untouched(site):
    site.wear("untouched")
    return "untouched"


def connect(site):
    return socket.create_connection(("127.0.0.1", site.daemon.port), timeout=30)


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Authorization": None}, 401),
        ({"Authorization": "Bearer "}, 401),
        ({"Authorization": "Bearer wrong"}, 401),
        ({"Authorization": "Bearer clé"}, 401),
        ({"Content-Type": "text/plain"}, 415),
        ({"Content-Type": "application/x-www-form-urlencoded"}, 415),
        ({"Origin": "http://other.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "other.test", "Origin": "http://other.test"}, 403),
    ],
)
def test_an_action_without_the_token_or_from_another_site_does_nothing(
    site, untouched, headers, status
):
    assert site.command(untouched, "replaced", headers, life=1).status == status
    assert site.get("/api/bearing", asset=untouched).json["life"] == 1


@pytest.mark.parametrize(
    ("host", "origin"),
    [
        ("127.0.0.1:9464", "http://127.0.0.1:9464"),
        ("[::1]:9464", "http://[::1]:9464"),
        ("localhost:8080", "http://localhost:8080"),
        (PLANT_NAME.upper(), None),
        ("127.0.0.1:9464", f"https://{PLANT_NAME}"),
    ],
)
def test_the_page_may_act_by_an_address_a_listed_name_or_a_proxy(site, host, origin):
    reply = site.command("never-heard", "ack", {"Host": host, "Origin": origin})
    assert (reply.status, reply.json["result"]) == (200, "ignored")


def test_an_unlisted_name_serves_the_probes_and_nothing_else(site):
    named = {"Host": "unlisted.test:9464"}
    for path in ("/metrics", "/healthz", "/readyz"):
        assert site.get(path, named).status == 200
    for path in ("/", "/main.js", "/api/fleet", "/api/overview", "/api/bearing", "/api/history"):
        reply = site.get(path, named, asset="never-heard")
        assert reply.status == 403
        assert "`names`" in reply.text


def test_another_site_may_link_to_the_page_but_not_read_or_frame_it(site):
    foreign = {"Origin": "http://other.test", "Sec-Fetch-Site": "cross-site"}
    page = site.get("/", foreign)
    assert page.status == 200
    policy = page.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert site.get("/api/fleet", foreign).status == 403
    preflight = site.request("OPTIONS", "/api/command", foreign)
    assert preflight.status >= 400
    assert "Access-Control-Allow-Origin" not in preflight.headers


def test_no_action_goes_by_get_and_no_file_but_the_pages_is_served(site):
    assert site.get("/api/command", asset="never-heard", command="failed").status == 405
    for path in ("/server.py", "/../server.py", "/token", "/static/"):
        assert site.get(path).status == 404


@pytest.mark.parametrize(
    ("header", "status"),
    [
        ({"Content-Length": str(MAX_BODY + 1)}, 413),
        ({"Content-Length": "9" * 5000}, 413),
        ({"Content-Length": "-1"}, 411),
        ({"Transfer-Encoding": "chunked"}, 411),
    ],
)
def test_a_large_or_unmeasured_body_is_refused_unread(site, header, status):
    assert site.request("POST", "/api/command", header).status == status


def test_idle_connections_are_bounded_and_give_way_to_a_scrape(site):
    with ExitStack() as stack:
        idle = [stack.enter_context(connect(site)) for _ in range(MAX_CONNECTIONS + 8)]
        assert site.get("/metrics").status == 200
        for connection in idle[:8]:
            connection.settimeout(2)  # Well short of the time for which one may idle.
            assert connection.recv(1) == b""


def test_a_client_that_hangs_up_logs_nothing(site):
    requests = (
        b"GET /metrics HTTP/1.0\r\n\r\n",
        b"GET /metr",
        b"POST /api/command HTTP/1.0\r\nContent-Length: 50\r\n\r\n{",
    )
    for request in requests:
        for abruptly in (0, 1):
            with connect(site) as connection:
                connection.setsockopt(
                    socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", abruptly, 0)
                )
                connection.sendall(request)
    site.wear("after-hanging-up")
    until(lambda: "after-hanging-up" in site.daemon.log)
    assert "Traceback" not in site.daemon.log
    assert "HTTP" not in site.daemon.log
