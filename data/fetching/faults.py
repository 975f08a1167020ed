"""What a failed request means: why it failed, in words, and whether to ask again."""

import json
import math
import os
import ssl
import time
from email.utils import parsedate_to_datetime
from http.client import HTTPException
from urllib.error import HTTPError

from thalweg.data.fetching.services import Service, Website


class ServiceError(Exception):
    """A download failed. The message follows the website's name in a sentence."""

    def __init__(
        self,
        words: str,
        *,
        temporary: bool = False,
        wait_seconds: float = 0,
        every_station: bool = False,
    ) -> None:
        super().__init__(words)
        # Whether the same request may succeed soon, and how long the service asked us to wait.
        self.temporary, self.wait_seconds = temporary, wait_seconds
        # Whether asking the service for another station would end the same way.
        self.every_station = every_station


def explain(service: Website, error: OSError | HTTPException) -> ServiceError:
    if isinstance(error, HTTPError):
        with error:
            return _explain_status(service, error)
    # urllib wraps what went wrong while connecting. An SSL error's own `reason` is only a code.
    cause = error if isinstance(error, ssl.SSLError) else getattr(error, "reason", error)
    if isinstance(cause, ssl.SSLCertVerificationError):
        return ServiceError(
            f"showed a certificate that cannot be verified ({cause.verify_message}). If your "
            "network inspects secure traffic, set SSL_CERT_FILE to its authority's certificate.",
            every_station=True,
        )
    of_flows = isinstance(service, Service)
    if isinstance(cause, TimeoutError):
        otherwise = ", or ask for fewer years" if of_flows else ""
        return ServiceError(f"took too long. Try again later{otherwise}.")
    if isinstance(cause, ConnectionResetError | HTTPException):
        return ServiceError("broke off its reply. Try again later.", temporary=True)
    otherwise = ", or download the flows and bring them as a file" if of_flows else ""
    return ServiceError(
        f"cannot be reached ({getattr(cause, 'strerror', None) or cause}). Check the connection{otherwise}.",
        every_station=True,
    )


def _explain_status(service: Website, reply: HTTPError) -> ServiceError:
    status = f"error {reply.code}{_own_words(reply)}"
    has_key = bool(os.environ.get(service.key_variable))
    if reply.code in (401, 403):
        if has_key:
            advice = f"Check the key in {service.key_variable}, or unset it."
        else:
            advice = "It, or a proxy on your network, does not let this computer in."
        return ServiceError(f"refused the request ({status}). {advice}", every_station=True)
    wait = _seconds_to_wait(reply)
    if reply.code == 429:
        words = f"limits how often it is asked. Try again {_when(wait) if wait else 'in an hour'}."
        if service.key_variable and not has_key:
            words += f" A free key in {service.key_variable} raises the limit."
        return ServiceError(words, temporary=wait > 0, wait_seconds=wait, every_station=True)
    if reply.code >= 500:
        return ServiceError(
            f"is out of order ({status}). Try again {_when(wait) if wait else 'later'}.",
            temporary=True,
            wait_seconds=wait,
            every_station=wait > 0,
        )
    return ServiceError(
        f"did not take the request ({status}). It may have changed or moved: "
        f"{service.url_variable} can name another address."
    )


def _own_words(reply: HTTPError) -> str:
    """The USGS's gateway explains itself under `error`, and the services under `description`."""
    try:
        body = json.loads(reply.read(2**12))
        words = body["error"]["message"] if "error" in body else body["description"]
    except (OSError, HTTPException, ValueError, KeyError, TypeError):
        return ""
    return f': "{" ".join(str(words).split())[:200]}"'


def _seconds_to_wait(reply: HTTPError) -> float:
    """Retry-After holds seconds or a date. This gives 0 without it, and otherwise at least 1."""
    asked = reply.headers.get("Retry-After", "").strip()
    try:
        if asked.isdecimal():
            return max(1.0, int(asked))
        return max(1.0, parsedate_to_datetime(asked).timestamp() - time.time())
    except (ValueError, OverflowError):
        return 0


def _when(seconds: float) -> str:
    return "in a minute" if seconds <= 60 else f"in {math.ceil(seconds / 60):,} minutes"
