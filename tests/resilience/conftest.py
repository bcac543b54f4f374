import pytest

pytest.register_assert_rewrite("tests.resilience.traffic", "tests.resilience.fix_traffic")


@pytest.fixture
def firms(moc):
    return moc.firm("BROKER"), moc.firm("MAKER", market_maker=True), moc.firm("OTHER")
