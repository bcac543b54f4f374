import pytest

from tests.support.fix import frame, validated


def test_an_order_is_accepted(floor):
    fix = floor.session(floor.firm())
    fix.send("D", f"11=é|55={floor.a}|54=1|38=10|40=2|44=2.10|528=A")
    fix.expect_only("35=8|150=0|41=|11=é")
    assert fix.log_out() == []


@pytest.mark.parametrize("fault", ["20001=N", "44=2", "58="])
def test_the_client_refuses_what_the_stock_dictionary_does(fault):
    with pytest.raises(AssertionError):
        validated(frame(f"35=5|49=A|56=B|34=1|52=20260101-00:00:00|{fault}").decode())
