"""Who may reach the server: the Host check, sign-in, and each request's role."""

import hmac
import os
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

from dash import Dash
from flask import Response, request, session
from werkzeug.middleware.proxy_fix import ProxyFix

from thalweg.components.roles import EDITOR, VIEWER, set_role
from thalweg.data.atomic import write_file
from thalweg.data.home import home_folder
from thalweg.data.problems import InputError
from thalweg.hosting.addresses import address_in, is_loopback

MIN_PASSWORD = 8
SESSION_HOURS = 12
ROLE_HEADER = "X-Thalweg-Role"
NEEDS_SIGN_IN = (
    "Serving other computers needs sign-in. Set THALWEG_EDITOR_PASSWORD or THALWEG_OIDC_ISSUER, "
    "or give --trust-proxy if a proxy in front signs people in."
)


def _variable(name: str) -> str:
    return os.environ.get(f"THALWEG_{name}", "")


def _names(name: str) -> list[str]:
    return _variable(name).casefold().replace(",", " ").split()


@dataclass(frozen=True)
class Access:
    # By role, which is also the user name.
    passwords: Mapping[str, str]
    issuer: str
    trust_proxy: bool
    hosts: list[str]

    @classmethod
    def from_environment(cls) -> "Access":
        passwords = {
            role: word
            for role in (EDITOR, VIEWER)
            if (word := _variable(f"{role.upper()}_PASSWORD"))
        }
        issuer = _variable("OIDC_ISSUER").rstrip("/")
        if any(len(word) < MIN_PASSWORD for word in passwords.values()):
            raise InputError(f"A password needs at least {MIN_PASSWORD} characters.")
        if len(set(passwords.values())) < len(passwords):
            raise InputError("Viewers need another password than editors.")
        if issuer and passwords:
            raise InputError("Set passwords or THALWEG_OIDC_ISSUER, not both.")
        for needed in ("OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET", "EDITORS") if issuer else ():
            if not _variable(needed):
                raise InputError(f"Sign-in by OIDC needs THALWEG_{needed} too.")
        trusted = _variable("TRUST_PROXY").lower() in ("1", "true", "yes")
        return cls(passwords, issuer, trusted, _names("HOSTS"))

    @property
    def guarded(self) -> bool:
        return bool(self.passwords or self.issuer or self.trust_proxy)


def _refusal(words: str, status: int) -> Response:
    return Response(words, status, mimetype="text/plain")


def _check_origin(access: Access) -> Response | None:
    """A name that is not ours may be another site's, pointed at this address. A bare address cannot."""
    host = urlsplit(f"//{request.host}").hostname or ""
    if not (host == "localhost" or address_in(host) or host in access.hosts):
        return _refusal("This server does not answer to that name. Add it to THALWEG_HOSTS.", 400)
    forwarded = "X-Forwarded-For" in request.headers or "Forwarded" in request.headers
    if not access.guarded and (forwarded or not is_loopback(request.remote_addr or "")):
        return _refusal(NEEDS_SIGN_IN, 403)
    return None


def _secret_key() -> str:
    """Kept in the home folder, so that a restart signs nobody out."""
    path = home_folder("secrets") / "session"
    if not path.exists():
        write_file(path, secrets.token_hex(32).encode())
    return path.read_text()


def _role_by_password(access: Access) -> str | None:
    given = request.authorization
    role, password = (given.username or "", given.password or "") if given else ("", "")
    wanted = access.passwords.get(role)
    return role if wanted and hmac.compare_digest(wanted.encode(), password.encode()) else None


def _role_by_email() -> str | None:
    """The lists hold addresses, or `@example.org` for all of a domain."""
    user = session.get("user", {})
    email = str(user.get("email", "")).casefold()
    if "@" in email and str(user.get("email_verified", True)).lower() == "true":
        for role in (EDITOR, VIEWER):
            if {email, email[email.rindex("@") :]} & set(_names(f"{role.upper()}S")):
                return role
    return None


def _sign_in(app: Dash, access: Access, health: set[str]) -> None:
    """dash-auth's own public routes would open Dash's layout and assets too, so none is declared."""
    from dash_auth import BasicAuth, OIDCAuth

    class ByPassword(BasicAuth):  # type: ignore[misc]
        def is_authorized(self) -> bool:
            return request.path in health or _role_by_password(access) is not None

    class ByProvider(OIDCAuth):  # type: ignore[misc]
        def is_authorized(self) -> bool:
            return request.path in health or bool(super().is_authorized())

        def login_request(self, idp: str | None = None) -> Any:
            if request.method != "GET":
                return _refusal("Reload the page to sign in.", 401)
            return super().login_request(idp)

    if not access.issuer:
        ByPassword(app, {})
        return
    prefix = app.config.routes_pathname_prefix
    app.server.config.update(
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_PATH=prefix,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=SESSION_HOURS),
    )
    ByProvider(
        app,
        _secret_key(),
        login_route=f"{prefix}oidc/<idp>/login",
        callback_route=f"{prefix}oidc/<idp>/callback",
        logout_route=f"{prefix}oidc/logout",
    ).register_provider(
        "provider",
        client_id=_variable("OIDC_CLIENT_ID"),
        client_secret=_variable("OIDC_CLIENT_SECRET"),
        server_metadata_url=f"{access.issuer}/.well-known/openid-configuration",
    )


def protect(app: Dash) -> None:
    access, server = Access.from_environment(), app.server
    health = {"/healthz", f"{app.config.routes_pathname_prefix}healthz"}
    if len(health) > 1:
        server.add_url_rule("/healthz", "root_health", lambda: "OK")
    if access.trust_proxy:
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=0, x_host=1)
    server.before_request(lambda: None if request.path in health else _check_origin(access))
    if access.passwords or access.issuer:
        _sign_in(app, access, health)

    def choose_role() -> Response | None:
        if request.path in health or str(request.endpoint).startswith("oidc_"):
            return None
        role: str | None = EDITOR
        if access.passwords or access.issuer:
            role = _role_by_email() if access.issuer else _role_by_password(access)
        elif access.trust_proxy:
            role = EDITOR if request.headers.get(ROLE_HEADER, EDITOR) == EDITOR else VIEWER
        if role is None:
            return _refusal(
                "You are signed in, but your address is not among this server's users.", 403
            )
        set_role(role)
        return None

    server.before_request(choose_role)
