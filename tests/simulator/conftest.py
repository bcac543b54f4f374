import pytest

CHECKS = (
    "archiving", "invariants", "protection_checks", "reader", "record", "schedule_checks", "simulation", "state",
    "trade_checks",
)  # fmt: skip
pytest.register_assert_rewrite(*(f"tests.simulator.{name}" for name in CHECKS))
