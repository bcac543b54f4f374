"""Changing a firm's settings, with the audit that goes with it."""

from typing import Any

from exchange.engine.core.market import Market
from exchange.model.events import ParameterChanged, ParticipantChanged, PreferredStatusChanged
from exchange.model.participants import Participant


def change(
    market: Market, firm: Participant, settings: dict[str, Any], reason: str | None, by_exchange: bool = False
) -> None:
    if apply_settings(market, firm, settings, reason, by_exchange):
        market.events.append(ParticipantChanged(firm))


def apply_settings(
    market: Market, firm: Participant, settings: dict[str, Any], reason: str | None, by_exchange: bool = False
) -> bool:
    """Apply and audit the settings that differ. Says whether any did."""
    changed = {name: new for name, new in settings.items() if new != getattr(firm, name)}
    for name, new in changed.items():
        old = getattr(firm, name)
        setattr(firm, name, new)
        values = _text(old), _text(new)
        market.events.append(ParameterChanged("participant", firm.id, name, *values, reason, by_exchange=by_exchange))
        if name == "preferred_classes":
            market.events += [PreferredStatusChanged(firm.id, symbol, symbol in new) for symbol in sorted(old ^ new)]
    return bool(changed)


def _text(value: object) -> str:
    return ",".join(sorted(value)) if isinstance(value, frozenset) else str(value).lower()
