"""Downloads a file, or a station's records.

Both gauge services follow OGC API - Features: a page, and a link to the next.
"""

import hashlib
import json
import os
from dataclasses import dataclass, field
from http.client import HTTPException, IncompleteRead
from time import monotonic, sleep
from typing import Any
from urllib.parse import urlencode, urljoin, urlsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from thalweg.data.fetching.faults import ServiceError, explain
from thalweg.data.fetching.services import DailyFlow, Service, Website

REPLY_SECONDS, STATION_SECONDS = 30, 180
MOST_PAGES, MOST_BYTES = 100, 64 * 2**20
# The pause before each further try at a page, unless the service asks for a longer one.
PAUSES_SECONDS = (1, 3)
LONGEST_PAUSE_SECONDS = 30


@dataclass
class Download:
    records: list[DailyFlow] = field(default_factory=list)
    # How many records the service says that it has, or 0 if it does not say.
    promised: int = 0


def checked_file(website: Website, path: str, sha256: str) -> bytes:
    """Download a file. Raise ServiceError if it cannot be had, or if its checksum is another."""
    url = f"{website.address().rstrip('/')}/{path}"
    content = _get_patiently(website, url, monotonic() + STATION_SECONDS)
    if hashlib.sha256(content).hexdigest() != sha256:
        raise ServiceError("sent a file that is not the published one: its checksum differs.")
    return content


def station_records(service: Service, station: str, period: str) -> Download:
    """Every page of the station's records. Raises ServiceError if any cannot be had."""
    query = {"f": "json", "skipGeometry": "true", **service.query(station)}
    if period:
        query[service.period_parameter] = period
    url = f"{service.address()}?{urlencode(query)}"
    result, deadline = Download(), monotonic() + STATION_SECONDS
    try:
        for _ in range(MOST_PAGES):
            content = _get_patiently(service, url, deadline)
            page = json.loads(content) if content.strip() else {"features": []}
            result.records += [service.read(feature["properties"]) for feature in page["features"]]
            result.promised = result.promised or int(page.get("numberMatched") or 0)
            if not (url := _next_url(url, page)):
                return result
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise ServiceError("sent a reply that Thalweg cannot read.") from error
    raise ServiceError("sent pages that do not end.")


def _next_url(url: str, page: dict[str, Any]) -> str:
    """Empty after the last page. The key goes with each request, so none may go to another host."""
    links = [link.get("href") for link in page.get("links", ()) if link.get("rel") == "next"]
    if not (page["features"] and links and links[0]):
        return ""
    here, following = urlsplit(url), urlsplit(urljoin(url, str(links[0])))
    if following.netloc != here.netloc:
        raise ServiceError("sent pages that lead to another host.")
    return following._replace(scheme=here.scheme).geturl()


def _get_patiently(service: Website, url: str, deadline: float) -> bytes:
    """A temporary fault gets further tries, if the wait that the service asks for is short."""
    for usual_pause in PAUSES_SECONDS:
        try:
            return _get(service, url, deadline)
        except ServiceError as error:
            pause = max(usual_pause, error.wait_seconds)
            if not error.temporary or pause > min(LONGEST_PAUSE_SECONDS, deadline - monotonic()):
                raise
        sleep(pause)
    return _get(service, url, deadline)


class _NoRedirect(HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        return None


def _get(service: Website, url: str, deadline: float) -> bytes:
    """By urllib, since it trusts the computer's own certificates, as an agency's network needs."""
    request = Request(url, headers={"User-Agent": "Thalweg"})
    if key := os.environ.get(service.key_variable, "").strip():
        request.add_header("X-Api-Key", key)
    content = bytearray()
    try:
        with build_opener(_NoRedirect).open(request, timeout=REPLY_SECONDS) as reply:
            while part := reply.read1(2**16):
                content += part
                if monotonic() > deadline or len(content) > MOST_BYTES:
                    raise TimeoutError
            # `length` is what is still to come of the length that the reply announced.
            if reply.length:
                raise IncompleteRead(b"", reply.length)
    except (OSError, HTTPException) as error:
        raise explain(service, error) from error
    return bytes(content)
