"""Sign-in, roles, the Host check and the URL prefix, against real servers on loopback."""

import json
import re
import threading
import time
from urllib.parse import parse_qs, urlsplit

import pytest
import requests
from flask import Flask, jsonify
from harness import callback_body, page_request, serve, settled
from helpers import command
from joserfc import jwk, jwt
from playwright.sync_api import expect
from werkzeug.serving import make_server

EDITOR, VIEWER = ("editor", "rivers-run-deep"), ("viewer", "only-looking")
PASSWORDS = {"THALWEG_EDITOR_PASSWORD": EDITOR[1], "THALWEG_VIEWER_PASSWORD": VIEWER[1]}
PREFIX = "/fish/thalweg"


@pytest.fixture(scope="module")
def guarded(tmp_path_factory):
    home = tmp_path_factory.mktemp("guarded")
    with serve(home, "--no-warm-up", "--prefix", PREFIX, environment=PASSWORDS) as running:
        yield running


def stored(server):
    folders = (server.home / name for name in ("workspaces", "fits", "requests", "uploads"))
    return {
        path: path.read_bytes()
        for folder in folders
        for path in folder.rglob("*")
        if path.is_file()
    }


def call(server, body, **options):
    return requests.post(f"{server.url}/_dash-update-component", json=body, **options)


def changing_callbacks(server):
    """Every server callback without an output, which are those that change something, as if pressed."""
    for entry in requests.get(f"{server.url}/_dash-dependencies", auth=EDITOR).json():
        if entry.get("no_output") and not entry["clientside_function"]:
            inputs, states = (
                {f"{part['id']}.{part['property']}": "x" for part in entry[side]}
                for side in ("inputs", "state")
            )
            body = callback_body(
                entry["output"], inputs, states | dict.fromkeys({"workspace.data"} & set(states))
            )
            yield next(iter(inputs)), body


def test_only_the_health_check_answers_without_sign_in(guarded):
    from thalweg.app import server

    rules = {re.sub(r"<[^>]+>", "style.css", rule.rule) for rule in server.url_map.iter_rules()}
    assert len(rules) > 12
    wrong = [{}, {"auth": ("editor", VIEWER[1])}, {"headers": {"Authorization": "Bearer x"}}]
    for path in rules - {"/healthz"}:
        for method in ("GET", "POST"):
            assert {
                requests.request(method, guarded.url + path, json={}, **how).status_code
                for how in wrong
            } == {401}, path
    assert requests.get(f"{guarded.url}/healthz").ok


def test_a_viewer_can_change_nothing(guarded):
    callbacks = dict(changing_callbacks(guarded))
    assert call(guarded, callbacks["create.n_clicks"], auth=EDITOR).ok
    before = stored(guarded)
    assert len(before) == 1
    assert len(callbacks) > 15
    for name, body in callbacks.items():
        assert "signed in as a viewer" in call(guarded, body, auth=VIEWER).text, name
    change = {"change": "add", "path": "/entrainment", "query": {"view": "what-if"}}
    assert (
        requests.post(f"{guarded.url}/_briefing/change", json=change, auth=VIEWER).status_code
        == 403
    )
    for path in ("/", "/stock-recruitment", "/briefing"):
        assert (
            "Only an editor can start a fit"
            in call(guarded, page_request(PREFIX + path), auth=VIEWER).text
        )
    assert stored(guarded) == before


def test_a_viewer_can_look_and_export_under_the_prefix(guarded, page):
    page.context.set_extra_http_headers({"Authorization": requests.auth._basic_auth_str(*VIEWER)})
    page.goto(f"{guarded.url}/data")
    page.get_by_role("link", name="Entrainment", exact=True).first.click()
    page.get_by_role("link", name="What if?").click()
    settled(page)
    page.get_by_role("slider").first.press("End")
    expect(page.locator("#answer")).to_contain_text("At 41 m³/s")
    expect(page.get_by_role("button", name="Add to the briefing").first).to_be_hidden()
    with page.expect_download() as started:
        page.get_by_role("button", name="PNG").first.click()
    assert started.value.path().read_bytes().startswith(b"\x89PNG")
    assert page.url.startswith(f"{guarded.url}/entrainment?")


def test_without_sign_in_only_this_computer_is_served(server, tmp_path, capsys):
    assert requests.get(server.url, headers={"Host": "localhost"}).ok
    assert requests.get(server.url, headers={"Host": "elsewhere.example"}).status_code == 400
    assert requests.get(server.url, headers={"X-Forwarded-For": "127.0.0.2"}).status_code == 403
    assert command("serve", "--host", "0.0.0.0", "--port", "0") == 2
    assert "needs sign-in" in capsys.readouterr().err


def test_a_trusted_proxy_names_the_role(tmp_path):
    with serve(
        tmp_path, "--no-warm-up", "--trust-proxy", environment={"THALWEG_HOSTS": "fish.example"}
    ) as server:
        create, proxied = (
            dict(changing_callbacks(server))["create.n_clicks"],
            {"Host": "fish.example"},
        )
        assert "viewer" in call(server, create, headers=proxied | {"X-Thalweg-Role": "viewer"}).text
        assert not stored(server)
        assert call(server, create, headers=proxied).ok
        assert stored(server)


@pytest.fixture
def provider():
    """A stand-in identity provider. The code that it is given is the claims that it vouches for."""
    from flask import request

    app, key = Flask("provider"), jwk.RSAKey.generate_key(2048, {"kid": "only"})
    running = make_server("127.0.0.1", 0, app, threaded=True)
    url = f"http://127.0.0.1:{running.server_port}"
    ends = {
        "authorization_endpoint": f"{url}/in",
        "token_endpoint": f"{url}/token",
        "jwks_uri": f"{url}/keys",
    }
    app.add_url_rule(
        "/.well-known/openid-configuration", "about", lambda: jsonify(issuer=url, **ends)
    )
    app.add_url_rule("/keys", "keys", lambda: jsonify(keys=[key.as_dict(private=False)]))

    @app.post("/token")
    def token():
        claims = {
            "iss": url,
            "sub": "1",
            "aud": "thalweg",
            "iat": int(time.time()),
            "exp": int(time.time()) + 60,
        }
        signed = jwt.encode(
            {"alg": "RS256", "kid": "only"}, claims | json.loads(request.form["code"]), key
        )
        return jsonify(access_token="unused", token_type="Bearer", id_token=signed)

    threading.Thread(target=running.serve_forever, daemon=True).start()
    yield url
    running.shutdown()


def test_oidc_gives_roles_by_address(provider, tmp_path):
    settings = {
        "OIDC_ISSUER": provider,
        "OIDC_CLIENT_ID": "thalweg",
        "OIDC_CLIENT_SECRET": "shared",
    }
    settings |= {"EDITORS": "editor@example.org", "VIEWERS": "@example.org"}
    with serve(
        tmp_path,
        "--no-warm-up",
        "--prefix",
        PREFIX,
        environment={f"THALWEG_{k}": v for k, v in settings.items()},
    ) as server:

        def status_of_a_change(**claims):
            person = requests.Session()
            sent = person.get(server.url + "/", allow_redirects=False).headers["Location"]
            assert sent.startswith(f"{provider}/in?")
            asked = {name: value for name, (value,) in parse_qs(urlsplit(sent).query).items()}
            answer = {
                "state": asked["state"],
                "code": json.dumps(claims | {"nonce": asked["nonce"]}),
            }
            looked = person.get(asked["redirect_uri"], params=answer).status_code
            change = {"change": "add", "path": "/entrainment", "query": {"view": "what-if"}}
            return looked, person.post(f"{server.url}/_briefing/change", json=change).status_code

        assert call(server, page_request(PREFIX + "/")).status_code == 401
        assert status_of_a_change(email="Editor@example.org") == (200, 200)
        assert status_of_a_change(email="anyone@example.org") == (200, 403)
        assert status_of_a_change(email="anyone@example.net") == (403, 403)
        assert status_of_a_change(email="editor@example.org", email_verified=False) == (403, 403)
