from decimal import Decimal

import pytest

from exchange.model.prices import tick_above, tick_below, to_cents, to_dollars


@pytest.mark.parametrize(
    ("written", "cents"), [("2.10", 210), ("-0.35", -35), (".5", 50), ("1.100", 110), (3, 300), (Decimal("0.29"), 29)]
)
def test_a_price_is_read_exactly(written, cents):
    assert to_cents(written) == cents


@pytest.mark.parametrize("written", ["", "1.005", "1,00", "1_0", "NaN", "1e-999", "1000000.01", Decimal("Infinity")])
def test_what_is_not_a_price_is_refused(written):
    with pytest.raises(ValueError):
        to_cents(written)


def test_a_written_price_reads_back_the_same():
    assert [to_dollars(cents) for cents in (-5, 0, 1200)] == ["-0.05", "0.00", "12.00"]
    assert all(to_cents(to_dollars(cents)) == cents for cents in range(-1000, 1000))


@pytest.mark.parametrize(("scheme", "low", "high"), [("standard", 5, 10), ("penny", 1, 5), ("all_penny", 1, 1)])
def test_rounding_finds_the_neighbouring_tick_on_both_sides_of_the_break(scheme, low, high):
    ticks = [*range(0, 300, low), *range(300, 420, high)]
    for price in range(1, 400):
        assert tick_below(scheme, price) == max(tick for tick in ticks if tick <= price)
        assert tick_above(scheme, price) == min(tick for tick in ticks if tick >= price)
