"""Who may reach the server: the Host check, sign-in, and each request's role."""

import re
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from urllib.parse import urlsplit

from flask import Flask, request
from flask.sessions import SecureCookieSessionInterface
from werkzeug import Response
from werkzeug.middleware.proxy_fix import ProxyFix

from thalweg.components.access.roles import EDITOR, VIEWER, set_role
from thalweg.data.files.atomic import write_file
from thalweg.data.files.home import home_folder
from thalweg.data.problems import InputError
from thalweg.hosting.addresses import address_in, is_loopback
from thalweg.hosting.environment import is_on, names, refusal, variable
from thalweg.hosting.passwords import Passwords

MIN_PASSWORD = 8
SESSION_HOURS = 12
ROLE_HEADER = "X-Thalweg-Role"
# Any of these shows that a proxy has passed the request on.
PROXY_HEADERS = (
    "Forwarded",
    "Via",
    "X-Forwarded-For",
    "X-Forwarded-Host",
    "X-Forwarded-Proto",
    "X-Real-IP",
)
NEEDS_SIGN_IN = (
    "Serving other computers needs sign-in. Set THALWEG_EDITOR_PASSWORD or THALWEG_OIDC_ISSUER, "
    "or give --trust-proxy if a proxy in front signs people in."
)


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
            if (word := variable(f"{role.upper()}_PASSWORD"))
        }
        issuer = variable("OIDC_ISSUER").rstrip("/")
        if any(len(word) < MIN_PASSWORD for word in passwords.values()):
            raise InputError(f"A password needs at least {MIN_PASSWORD} characters.")
        if len(set(passwords.values())) < len(passwords):
            raise InputError("Viewers need another password than editors.")
        if issuer and passwords:
            raise InputError("Set passwords or THALWEG_OIDC_ISSUER, not both.")
        for needed in ("OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET", "EDITORS") if issuer else ():
            if not variable(needed):
                raise InputError(f"Sign-in by OIDC needs THALWEG_{needed} too.")
        trusted = is_on("TRUST_PROXY")
        return cls(passwords, issuer, trusted, names("HOSTS"))

    @property
    def guarded(self) -> bool:
        return bool(self.passwords or self.issuer or self.trust_proxy)


def _check_origin(access: Access) -> Response | None:
    """A name that is not ours may be another site's, pointed at this address. A bare address cannot."""
    host = urlsplit(f"//{request.host}").hostname or ""
    if not (host == "localhost" or address_in(host) or host in access.hosts):
        return refusal("This server does not answer to that name. Add it to THALWEG_HOSTS.", 400)
    forwarded = any(name in request.headers for name in PROXY_HEADERS)
    if not access.guarded and (forwarded or not is_loopback(request.remote_addr or "")):
        return refusal(NEEDS_SIGN_IN, 403)
    return None


def _secret_key() -> str:
    """Kept in the home folder, so that a restart signs nobody out. A damaged one is replaced."""
    path = home_folder("secrets") / "session"
    if not (path.exists() and re.fullmatch(b"[0-9a-f]{64}", path.read_bytes())):
        write_file(path, secrets.token_hex(32).encode())
    return path.read_text()


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        """Even an untrusted proxy is believed in this, since it can only make the cookie safer."""
        return request.is_secure or "https" in request.headers.get("X-Forwarded-Proto", "")


def _keep_sessions(server: Flask, prefix: str) -> None:
    server.secret_key, server.session_interface = _secret_key(), _Sessions()
    server.config.update(
        SESSION_COOKIE_SAMESITE="Lax",
        SESSION_COOKIE_PATH=prefix,
        PERMANENT_SESSION_LIFETIME=timedelta(hours=SESSION_HOURS),
    )


def _role_by_proxy() -> str:
    return EDITOR if request.headers.get(ROLE_HEADER, EDITOR) == EDITOR else VIEWER


def _sign_in(server: Flask, prefix: str, access: Access) -> Callable[[], str | Response]:
    """What gives a request its role, or else the answer that it gets instead."""
    if access.passwords or access.issuer:
        _keep_sessions(server, prefix)
    if access.passwords:
        return Passwords(access.passwords, access.trust_proxy).role
    if access.issuer:
        from thalweg.hosting.oidc import Provider

        return Provider(server, prefix, access.issuer).role
    return _role_by_proxy if access.trust_proxy else lambda: EDITOR


def protect(server: Flask, prefix: str) -> None:
    access = Access.from_environment()
    health = {"/healthz", f"{prefix}healthz"}
    if len(health) > 1:
        server.add_url_rule("/healthz", "root_health", lambda: "OK")
    if access.trust_proxy:
        server.wsgi_app = ProxyFix(server.wsgi_app, x_for=0, x_host=1)  # type: ignore[method-assign]
    sign_in = _sign_in(server, prefix, access)

    def guard() -> Response | None:
        if request.path in health:
            return None
        role = _check_origin(access) or sign_in()
        if not isinstance(role, str):
            return role
        set_role(role)
        return None

    # Ahead of Dash's own steps, so that nothing reads the body of a stranger's request.
    server.before_request_funcs.setdefault(None, []).insert(0, guard)
