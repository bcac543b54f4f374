"""A test's view of the API: one client for each key."""

from exchange.model.times import MILLISECOND, parse_time

MOC_KEY = "test-moc-key-0123456789"
START = "2026-11-02T15:00:00Z"  # a Monday, 10:00 in New York
A, B, C, D = (f"XYZ270115C{strike:05d}000" for strike in (10, 20, 30, 40))


def legs(*written):
    """legs((1, A), (-2, B)) buys one A and sells two B."""
    return [
        {"symbol": symbol, "side": "buy" if ratio > 0 else "sell", "ratio": abs(ratio)} for ratio, symbol in written
    ]


def order_body(side, quantity, price, instrument=A, account_type="customer", **more):
    """No price makes a market order. `instrument` is a symbol or a list of legs."""
    return {
        "symbol" if isinstance(instrument, str) else "legs": instrument,
        "side": side,
        "quantity": quantity,
        "account_type": account_type,
        **({"type": "market"} if price is None else {"price": price}),
        **more,
    }


class Client:
    """Paths are under /v1. `send` gives the response; the other methods insist on success and give the JSON."""

    def __init__(self, http, key, id=None):
        self.http, self.key, self.id = http, key, id

    @property
    def headers(self):
        return {"Authorization": f"Bearer {self.key}"}

    def send(self, method, path, body=None, headers=None, **query):
        payload = {"content": body} if isinstance(body, bytes | str) else {"json": body}
        headers = self.headers | (headers or {})
        return self.http.request(method, f"/v1{path}", params=query or None, headers=headers, **payload)

    def call(self, method, path, body=None, **query):
        response = self.send(method, path, body, **query)
        assert response.is_success, f"{method} {path}: {response.status_code} {response.text}"
        return response.json()

    def refused(self, method, path, body=None, **query):
        """Gives the problem."""
        response = self.send(method, path, body, **query)
        assert response.is_error, f"{method} {path} was not refused: {response.text}"
        assert response.headers["Content-Type"] == "application/problem+json"
        assert response.json()["status"] == response.status_code
        return response.json()

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def post(self, path, body=None):
        return self.call("POST", path, body)

    def put(self, path, body):
        return self.call("PUT", path, body)

    def patch(self, path, body):
        return self.call("PATCH", path, body)

    def delete(self, path):
        return self.call("DELETE", path)

    def all(self, path, **query):
        """Every item of a list, page after page."""
        page = self.get(path, limit=1000, **query)
        items = page["items"]
        while page["next"] is not None:
            page = self.get(path, limit=1000, **query | {"after": page["next"]})
            items += page["items"]
        return items

    # As a participant

    def order(self, *terms, **more):
        return self.post("/orders", order_body(*terms, **more))

    def quote(self, symbol, bid, ask, **more):
        """Each side is (price, quantity) or None."""
        bid, ask = (side and {"price": side[0], "quantity": side[1]} for side in (bid, ask))
        (result,) = self.put("/quotes", {"quotes": [{"symbol": symbol, "bid": bid, "ask": ask}], **more})["results"]
        assert "error" not in result, result
        return result

    # As the MOC

    def firm(self, id, **elections):
        return Client(self.http, self.post("/participants", {"id": id, **elections})["api_key"], id)

    def with_role(self, role):
        return Client(self.http, self.post("/keys", {"role": role})["api_key"])

    def list_xyz(self, **settings):
        """The class XYZ, in pennies, with the series A to D."""
        self.post("/classes", {"symbol": "XYZ", "ticks": "all_penny", **settings})
        self.post("/series", {"symbols": [A, B, C, D]})

    def away(self, symbol, bid, ask):
        self.put("/away-quotes", {"quotes": [{"symbol": symbol, "bid": bid, "ask": ask}]})

    def wait(self, milliseconds):
        self.post("/clock", {"advance_ms": milliseconds})

    def wait_until(self, time):
        self.wait((parse_time(time) - parse_time(self.get("/clock")["now"])) // MILLISECOND)
