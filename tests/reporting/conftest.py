import pytest

from tests.support.client import order_body


@pytest.fixture
def report(venue):
    """report("fills", "price quantity") gives those columns of every row, as tuples."""

    def read(name, columns, **filters):
        rows = venue.moc.all(f"/reports/{name}", **filters)
        return [tuple(row[column] for column in columns.split()) for row in rows]

    return read


@pytest.fixture
def firms(moc):
    """A broker and two Market Makers, of which the first is Preferred in XYZ."""
    preferred = moc.firm("MM1", market_maker=True, preferred_classes=["XYZ"])
    return moc.firm("BD"), preferred, moc.firm("MM2", market_maker=True)


@pytest.fixture
def start_auction():
    def start(firm, side, quantity, start_price, *instrument, **primary):
        primary = {"price": start_price, "account_type": "broker_dealer", **primary}
        return firm.post("/auctions", {"order": order_body(side, quantity, None, *instrument), "primary": primary})

    return start
