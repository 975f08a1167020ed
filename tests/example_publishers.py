"""A stand-in on loopback for the publishers of the two real examples."""

import hashlib
from contextlib import contextmanager
from dataclasses import replace

import pytest
from gauge_service import Handler, gauge_service

from thalweg.data.fetching.examples import REAL_EXAMPLES

# The published file also has other core areas and states, which must be left out.
OTHER_ROWS = b"""MT,1,Col Head,Flathead Lake,Coal Creek,abundance,redd_counts,1990,29
MT,2,Col Head,Holland Lake,Holland Creek,abundance,redd_counts,1990,7
ID,3,Col Head,Priest Lakes,Lion Creek,abundance,redd_counts,1990,4
OR,4,Coastal,Hood River,Clear Branch,abundance,snorkel,1990,12.5
"""


class Files(Handler):
    def do_GET(self):
        self.server.asked.append(self.path)
        content = self.server.files.get(self.path[1:])
        self.reply(200 if content else 404)
        self.wfile.write(content or b"")


@contextmanager
def publishers(shared):
    """Mack Creek's file is the published one. The Swan's is a part, with a checksum of its own."""
    mack, swan = REAL_EXAMPLES["mack-creek"], REAL_EXAMPLES["swan-river"]
    redds = (shared / "files" / "bull_trout_swan_rows.csv").read_bytes() + OTHER_ROWS
    with gauge_service() as service, pytest.MonkeyPatch.context() as patch:
        service.RequestHandlerClass = Files
        service.files = {
            mack.path: (shared / "files" / "and_vertebrates.rda").read_bytes(),
            swan.path: redds,
        }
        for name, value in service.environment.items():
            patch.setenv(name, value)
        part = replace(swan, sha256=hashlib.sha256(redds).hexdigest())
        patch.setitem(REAL_EXAMPLES, "swan-river", part)
        yield service
