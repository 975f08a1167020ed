"""Sign-in by OpenID Connect. The host lists people by address, by id, or by the provider's roles."""

import logging
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import quote

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.flask_client import OAuth
from flask import Flask, after_this_request, redirect, request, session, url_for
from joserfc.errors import JoseError
from requests import RequestException
from werkzeug import Response

from thalweg.components.access.roles import EDITOR, VIEWER
from thalweg.hosting import sign_in_attempts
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


def _callback_url() -> str:
    return url_for("oidc/provider/callback", _external=True)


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
        asked = self._client.create_authorization_url(_callback_url())
        attempt = sign_in_attempts.Attempt(
            state=asked["state"],
            nonce=asked["nonce"],
            code_verifier=asked["code_verifier"],
            link=link if wanted else self._prefix,
            started=time.time(),
        )
        response = redirect(asked["url"])
        sign_in_attempts.remember(attempt, response)
        return response

    def _welcome(self) -> Response:
        attempt = sign_in_attempts.find(request.args.get("state", ""))
        if attempt is None and "person" in session:
            # They came by the Back button, or by an old tab, and are signed in already.
            return redirect(self._prefix)
        if attempt is None:
            raise AuthlibBaseError("it took too long, or this browser did not keep its cookie")

        @after_this_request
        def forget_attempt(response: Response) -> Response:
            sign_in_attempts.forget(attempt, response)
            return response

        if "error" in request.args:
            raise AuthlibBaseError(request.args["error"], request.args.get("error_description"))
        token = self._client.fetch_access_token(
            _callback_url(), code=request.args.get("code"), code_verifier=attempt.code_verifier
        )
        # This checks the token's signature, issuer, audience, age and nonce.
        if not (claims := self._client.parse_id_token(token, nonce=attempt.nonce)):
            raise AuthlibBaseError("the provider sent no ID token")
        address = _vouched_address(claims) or self._address_at_userinfo(token, claims)
        session.clear()
        session["person"] = {
            "issuer": self._issuer,
            "address": address,
            "entries": _listed_as(claims, address),
        }
        return redirect(attempt.link)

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
