import pytest


@pytest.fixture
def firms(moc):
    return moc.firm("ONE"), moc.firm("TWO"), moc.firm("MM", market_maker=True)


@pytest.fixture
def trade(firms):
    """ONE buys from TWO. Gives the trade's id."""

    def make(quantity, price, *instrument, **more):
        firms[1].order("sell", quantity, price, *instrument, account_type="broker_dealer")
        bought = firms[0].order("buy", quantity, price, *instrument, account_type="broker_dealer", **more)
        return bought["fills"][0]["trade_id"]

    return make
