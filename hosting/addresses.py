"""Where the server stands, and where a request comes from."""

import ipaddress
import os
import re

from thalweg.data.problems import InputError


def url_prefix() -> str:
    prefix = f"/{os.environ.get('THALWEG_PREFIX', '').strip('/')}/".replace("//", "/")
    if not re.fullmatch(r"[\w/-]+", prefix, re.ASCII):
        raise InputError(
            "A URL prefix holds letters, digits, hyphens and slashes, as in /fish/thalweg."
        )
    return prefix


def address_in(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    return host == "localhost" or bool((address := address_in(host)) and address.is_loopback)
