"""Sign-in by a password for each role, with a growing wait after wrong ones."""

import hmac
import ipaddress
import math
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field

from flask import current_app, request, session
from werkzeug import Response

from thalweg.hosting.addresses import address_in
from thalweg.hosting.environment import refusal

FREE_GUESSES = 5
LONGEST_WAIT_SECONDS = 60
FORGOTTEN_SECONDS = 15 * 60


@dataclass
class _Guesses:
    """One address's wrong passwords. The same one again teaches nothing, so it counts once."""

    wrong: set[str] = field(default_factory=set)
    last: float = 0.0

    def seconds_to_wait(self) -> float:
        if (beyond := len(self.wrong) - FREE_GUESSES) < 0:
            return 0
        wait: float = min(2 ** min(beyond + 1, 10), LONGEST_WAIT_SECONDS)
        return max(0, self.last + wait - time.monotonic())


def _ask() -> Response:
    return refusal(
        "Sign in as editor or viewer.", 401, {"WWW-Authenticate": 'Basic realm="Thalweg"'}
    )


class Passwords:
    def __init__(self, by_role: Mapping[str, str], trust_proxy: bool) -> None:
        self._by_role, self._trust_proxy = by_role, trust_proxy
        self._guesses: dict[str, _Guesses] = {}
        self._lock = threading.Lock()

    def _client(self) -> str:
        """A proxy adds the address that it saw at the end. One IPv6 user has a whole /64."""
        client = request.access_route[-1] if self._trust_proxy else request.remote_addr or ""
        # Some proxies add the port, which differs with every connection.
        address = address_in(client) or address_in(client.rpartition(":")[0].strip("[]"))
        if isinstance(address, ipaddress.IPv6Address):
            return str(address.ipv4_mapped or ipaddress.ip_network((address, 64), strict=False))
        return str(address)

    def role(self) -> str | Response:
        given = request.authorization
        if given is None or given.type != "basic":
            return _ask()
        role, password = given.username or "", given.password or ""
        wanted = self._by_role.get(role)
        right = bool(wanted and hmac.compare_digest(wanted.encode(), password.encode()))
        key = str(current_app.secret_key).encode()
        mark = hmac.new(key, f"{role}:{password}".encode(), "sha256").hexdigest()
        # A browser that has signed in is not held up by a guesser at the same address.
        if right and session.get("password") == mark:
            return role
        with self._lock:
            now, client = time.monotonic(), self._client()
            self._guesses = {
                at: old for at, old in self._guesses.items() if now - old.last < FORGOTTEN_SECONDS
            }
            guesses = self._guesses.get(client, _Guesses())
            if mark in guesses.wrong:
                return _ask()
            # The right password waits too, or the answer would tell it from a wrong one.
            if wait := math.ceil(guesses.seconds_to_wait()):
                words = f"Too many wrong passwords. Try again in {wait} s."
                return refusal(words, 429, {"Retry-After": str(wait)})
            if not right:
                self._guesses[client] = _Guesses(guesses.wrong | {mark}, now)
                return _ask()
        session["password"] = mark
        return role
