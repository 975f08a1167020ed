"""Sign-in by OpenID Connect. The host lists people by address, by id, or by the provider's roles."""

import logging
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import Flask, redirect, request, session, url_for
from joserfc.errors import JoseError
from requests import RequestException
from werkzeug import Response

from thalweg.components.roles import EDITOR, VIEWER
from thalweg.hosting.environment import is_on, names, refusal, variable

TIMEOUT_SECONDS = 15
# A cookie holds 4 kB, once compressed.
LONGEST_LINK = 2000

log = logging.getLogger("thalweg")


def _vouched_address(claims: Mapping[str, Any]) -> str:
    """A missing claim is not a yes. `xms_edov` is Microsoft's word that the domain is verified."""
    said = [str(claims[n]).lower() for n in ("email_verified", "xms_edov") if n in claims]
    verified = set(said) <= {"true", "1"} if said else is_on("OIDC_TRUST_EMAIL")
    address = str(claims.get("email") or "")
    # Some letters of other alphabets turn into ASCII ones when their case is folded.
    return address.lower() if verified and "@" in address and address.isascii() else ""


def _listed_as(claims: Mapping[str, Any], address: str) -> list[str]:
    """Every entry of THALWEG_EDITORS or THALWEG_VIEWERS that would mean this person."""
    roles = claims.get("roles")
    entries = [f"id:{claims[name]}" for name in ("oid", "sub") if claims.get(name)]
    if isinstance(roles, list):
        # A cookie has no room for all of them.
        listed = {*names("EDITORS"), *names("VIEWERS")}
        entries += [entry for role in roles if (entry := f"role:{role}".lower()) in listed]
    entries += [address, address[address.rindex("@") :]] if address else []
    return [entry.lower() for entry in entries]


class Provider:
    def __init__(self, server: Flask, prefix: str, issuer: str) -> None:
        self._prefix, self._issuer = prefix, issuer
        self._client = OAuth(server).register(
            "provider",
            client_id=variable("OIDC_CLIENT_ID"),
            client_secret=variable("OIDC_CLIENT_SECRET"),
            server_metadata_url=f"{issuer}/.well-known/openid-configuration",
            # Microsoft gives `oid` only with `profile`.
            client_kwargs={
                "scope": "openid email profile",
                "code_challenge_method": "S256",
                "default_timeout": TIMEOUT_SECONDS,
            },
        )
        self._steps = {
            "oidc/provider/login": self._send_to_provider,
            "oidc/provider/callback": self._welcome,
            "oidc/logout": self._sign_out,
        }
        for path, step in self._steps.items():
            server.add_url_rule(prefix + path, path, step)

    def role(self) -> str | Response:
        try:
            if request.endpoint in self._steps:
                return self._steps[request.endpoint]()
            person = session.get("person")
            if person is None or person["issuer"] != self._issuer:
                return self._send_to_provider()
        except (AuthlibBaseError, JoseError) as error:
            log.warning("Sign-in failed: %s", error)
            return refusal(f"Sign-in failed: {error}. Open your link again to retry.", 401)
        # The last two are Authlib's, for a reply that is no provider's. It must not be remembered.
        except (RequestException, RuntimeError, ValueError) as error:
            log.warning("Sign-in failed: %s", error)
            self._client.server_metadata.pop("_loaded_at", None)
            return refusal("The sign-in provider cannot be reached. Try again later.", 502)
        for role in (EDITOR, VIEWER):
            if set(person["entries"]) & set(names(f"{role.upper()}S")):
                return role
        why = "" if person["address"] else " Your provider did not vouch for your address."
        return refusal(
            f"You are signed in, but are not among this server's users.{why} "
            f"Its host can list you as {person['address'] or person['entries'][0]}.",
            403,
        )

    def _send_to_provider(self) -> Response:
        if f"{request.path}/" == self._prefix:
            return redirect(self._prefix)
        place = request.path.removeprefix(self._prefix)
        is_page = request.path.startswith(self._prefix) and not place.startswith("assets/")
        # What a script or an image asks for cannot show a sign-in form.
        is_script = request.headers.get("Sec-Fetch-Dest", "document") not in ("document", "iframe")
        if request.method != "GET" or is_script or not is_page:
            return refusal("Reload the page to sign in.", 401)
        # Built from our own prefix, so that it can lead to no other site.
        link = self._prefix + quote(place.lstrip("/"))
        if request.query_string:
            link += "?" + quote(request.query_string, safe="%&=+,:/")
        wanted = request.endpoint not in self._steps and len(link) <= LONGEST_LINK
        session["link"] = link if wanted else self._prefix
        back = url_for("oidc/provider/callback", _external=True)
        sent: Response = self._client.authorize_redirect(back)
        return sent

    def _welcome(self) -> Response:
        token = self._client.authorize_access_token()
        # Authlib puts the checked ID token's claims here.
        if "id_token" not in token or not (claims := token.get("userinfo")):
            raise AuthlibBaseError("the provider sent no ID token")
        address = _vouched_address(claims) or self._address_at_userinfo(token, claims)
        link = session.get("link", self._prefix)
        session.clear()
        session["person"] = {
            "issuer": self._issuer,
            "address": address,
            "entries": _listed_as(claims, address),
        }
        return redirect(link)

    def _address_at_userinfo(self, token: Any, claims: Mapping[str, Any]) -> str:
        """Some providers give the address, or vouch for it, only there."""
        if "userinfo_endpoint" not in self._client.load_server_metadata():
            return ""
        try:
            more = self._client.userinfo(token=token)
        except (RequestException, ValueError) as error:
            log.warning("UserInfo failed: %s", error)
            return ""
        if more.get("sub") != claims["sub"]:
            return ""
        # A claim about one address says nothing of another.
        same = more.get("email") == claims.get("email")
        return _vouched_address({**more, **claims} if same else more)

    def _sign_out(self) -> Response:
        session.clear()
        return Response("You are signed out.", mimetype="text/plain")
