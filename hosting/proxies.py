"""Keeps a forked server on macOS from asking the system for its proxies, which would end the process."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from urllib.request import getproxies_environment

_ASK = "import json, urllib.request; print(json.dumps(urllib.request.getproxies()))"


def settle_proxies() -> None:
    """A fresh process asks once, and the answer goes into the environment.

    With any proxy variable set there, neither urllib nor requests asks the system again.
    """
    if sys.platform != "darwin" or getproxies_environment():
        return
    with suppress(OSError, ValueError, subprocess.SubprocessError):
        answer = subprocess.check_output([sys.executable, "-I", "-c", _ASK], timeout=30)
        os.environ.update({f"{scheme}_proxy": url for scheme, url in json.loads(answer).items()})
    os.environ["no_proxy"] = "localhost,127.0.0.1,::1,.local"
