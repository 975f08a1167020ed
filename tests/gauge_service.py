"""A stand-in for the Water Survey's and the USGS's services, with pages of two records."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

RECORDS = {
    "05BH004": [
        {"DATE": f"2020-06-0{day}", "DISCHARGE": flow}
        for day, flow in enumerate([38.400001525878906, None, 40.099998474121094, 41.0], 1)
    ],
    "USGS-06191500": [
        {"time": f"2020-06-0{day}", "value": value, "unit_of_measure": "ft^3/s"}
        for day, value in ((3, "903"), (2, None), (1, "901"))
    ],
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        server.asked.append((query, self.headers["X-Api-Key"]))
        records = RECORDS.get(query.get("STATION_NUMBER") or query["monitoring_location_id"], [])
        start = 0 if server.fault == "endless" else int(query.get("offset", 0))
        following = f"{server.url}{address.path}?{urlencode(query | {'offset': start + 2})}"
        page = {
            "features": [{"properties": record} for record in records[start : start + 2]],
            "links": [{"rel": "next", "href": following}] if start + 2 < len(records) else [],
        }
        time.sleep(0.6 if server.fault == "slow" else 0)
        with suppress(ConnectionError):
            self.send_response(429 if server.fault == "busy" else 200)
            self.end_headers()
            self.wfile.write(b"<html>" if server.fault == "garbled" else json.dumps(page).encode())

    def log_message(self, *_):
        pass


class Service(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.asked, self.fault, self.url = [], "", f"http://127.0.0.1:{self.server_port}"
        self.environment = {
            "THALWEG_WSC_URL": f"{self.url}/wsc",
            "THALWEG_USGS_URL": f"{self.url}/usgs",
            "no_proxy": "127.0.0.1",
        }

    def stop(self):
        self.shutdown()
        self.server_close()


@contextmanager
def gauge_service():
    service = Service()
    threading.Thread(target=service.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield service
    finally:
        service.stop()
