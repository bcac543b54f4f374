import pytest

CHECKS = ("invariants", "reader", "simulation", "state", "trade_checks")
pytest.register_assert_rewrite(*(f"tests.simulator.{name}" for name in CHECKS))
