"""A stand-in for the Water Survey's and the USGS's services, with pages of two records."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit


def usgs_record(day, value, series="a", approval="Approved", qualifier=None):
    return {
        "time": day,
        "value": value,
        "unit_of_measure": "ft^3/s",
        "time_series_id": series,
        "approval_status": approval,
        "qualifier": qualifier,
    }


def wsc_record(day, flow, symbol=None):
    return {"DATE": day, "DISCHARGE": flow, "DISCHARGE_SYMBOL_EN": symbol}


RECORDS = {
    "05BH004": [
        wsc_record(f"2020-06-0{day}", flow)
        for day, flow in enumerate([38.400001525878906, None, 40.099998474121094, 41.0], 1)
    ],
    "USGS-06191500": [
        usgs_record(f"2020-06-0{day}", value) for day, value in ((3, "903"), (2, None), (1, "901"))
    ],
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, address = self.server, urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        server.asked.append((query, self.headers["X-Api-Key"]))
        station = query.get("STATION_NUMBER") or query["monitoring_location_id"]
        if refusal := next(server.refusals.get(station, iter(())), None):
            return self.reply(*refusal)
        records = server.records.get(station, [])
        start = 0 if server.fault == "endless" else int(query.get("offset", 0))
        following = f"{server.url}{address.path}?{urlencode(query | {'offset': start + 2})}"
        more = start + 2 < len(records) and server.fault != "short"
        # As the services do, it sends only the properties that were asked for.
        wanted = query["properties"].split(",")
        page = {
            "features": [
                {"properties": {name: record[name] for name in wanted}}
                for record in records[start : start + 2]
            ],
            "numberMatched": len(records),
            "links": [{"rel": "next", "href": following}] if more else [],
        }
        time.sleep(0.6 if server.fault == "slow" else 0)
        self.reply(200, {}, "<html>" if server.fault == "garbled" else json.dumps(page))

    def reply(self, status, headers=None, body=""):
        with suppress(ConnectionError):
            self.send_response(status)
            for name, value in (headers or {}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


class Service(ThreadingHTTPServer):
    def __init__(self, tls):
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        self.asked, self.fault = [], ""
        self.records = dict(RECORDS)
        # By station, an iterator over its next replies: (status, headers, body), or None for the usual.
        self.refusals = {}
        self.environment = {
            "THALWEG_FETCH": "on",
            "THALWEG_EXAMPLES_URL": self.url,
            "THALWEG_WSC_URL": f"{self.url}/wsc",
            "THALWEG_USGS_URL": f"{self.url}/usgs",
            "no_proxy": "127.0.0.1",
        }

    def stop(self):
        self.shutdown()
        self.server_close()


@contextmanager
def gauge_service(tls=None):
    service = Service(tls)
    threading.Thread(target=service.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield service
    finally:
        service.stop()
