"""Markets for the API's tests to start from."""

from tests.api.samples import ROUTES
from tests.api.schemas import validator
from tests.support.client import A, B, C, D, legs, order_body

SPREAD = legs((1, A), (-1, B))
SPREAD_ID = f"B1.{A}_S1.{B}"


def auction_body(quantity=100, price="2.02", instrument=A, primary=None, **order):
    """An agency order to sell, at the market."""
    agency = order_body("sell", quantity, None, instrument, **order)
    return {"order": agency, "primary": {"price": price, "account_type": "broker_dealer", **(primary or {})}}


def response_body(quantity, price, account_type="broker_dealer", **more):
    return {"price": price, "quantity": quantity, "account_type": account_type, **more}


def cross_body(kind="customer", quantity=5, price="2.05", **more):
    sides = {side: {"account_type": "customer"} for side in ("buy", "sell")}
    return {"kind": kind, "symbol": A, "price": price, "quantity": quantity, **sides, **more}


def ids(items):
    return [item["id"] for item in items]


def verdict(problem):
    return problem["status"], problem["code"]


def check_replies(venue):
    """Hold every reply to its OpenAPI schema, for the states that Schemathesis does not reach by chance."""
    names = {route.name: route.reply for route in ROUTES}

    def check(response):
        request = response.request
        if response.is_success and request.url.path.startswith("/v1/"):
            endpoint, _ = venue.app.url_map.bind("").match(request.url.path, request.method)
            response.read()
            name = "Errors" if "Preference-Applied" in response.headers else names[endpoint.partition(".")[2]]
            is_preview = request.url.params.get("preview") == "true" and request.url.path != "/v1/chains"
            validator("Preview" if is_preview else name).validate(response.json())

    venue.http.event_hooks["response"].append(check)


class Cast:
    """XYZ with away quotes, three firms, and a key of every other role."""

    def __init__(self, venue):
        self.venue, self.moc = venue, venue.moc
        check_replies(venue)
        self.moc.list_xyz()
        quotes = [{"symbol": symbol, "bid": "2.00", "ask": "2.10"} for symbol in (A, C, D)]
        self.moc.put("/away-quotes", {"quotes": [*quotes, {"symbol": B, "bid": "1.00", "ask": "1.10"}]})
        self.maker = self.moc.firm("MAKER", market_maker=True, preferred_classes=["XYZ"])
        self.broker, self.other = self.moc.firm("BROKER"), self.moc.firm("OTHER")
        self.feed, self.reporter = self.moc.with_role("feed"), self.moc.with_role("reporter")

    def routed(self, quantity=10, **more):
        order = self.broker.order("buy", quantity, "2.10", D, route=True, expose=False, **more)
        assert order["status"] == "routed"
        return order


class Busy(Cast):
    """With at least one of every object, each under a small id."""

    def __init__(self, venue):
        super().__init__(venue)
        broker, maker = self.broker, self.maker
        broker.order("buy", 10, "1.90", client_order_id="resting")
        broker.order("buy", 10, "0.95", SPREAD, time_in_force="gtc")
        self.routed()
        maker.quote(C, ("2.01", 20), ("2.09", 20))
        broker.order("sell", 5, "2.01", C, preferred_market_maker="MAKER")
        self.other.order("sell", 2, "0.95", SPREAD)
        for price, instrument in (("2.02", A), ("1.00", SPREAD)):
            auction = broker.post("/auctions", auction_body(price=price, instrument=instrument))
            maker.post(f"/auctions/{auction['id']}/responses", response_body(30, price, "market_maker"))
            self.moc.wait(100)
        broker.post("/crosses", cross_body())
        broker.order("buy", 10, "2.05", directed_to="MAKER")
        running = broker.post("/auctions", auction_body(instrument=C))
        self.other.post(f"/auctions/{running['id']}/responses", response_body(10, "2.03"))
        broker.post("/sessions", {"timeout_ms": 3_600_000})
        self.moc.put("/extended-cnbbo", {"percent": 10, "amount": "0.10"})
        self.moc.post("/outages", {"starts_at": "2026-11-02", "ends_at": "2026-11-03", "reason": "A power cut."})
