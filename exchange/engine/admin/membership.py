"""Participants, their elections and Preferred status, and keys. Only the MOC changes these."""

from typing import Any

from exchange.engine.core import firms, lifecycle
from exchange.engine.core.market import Market
from exchange.model.commands import CreateKey, CreateParticipant, RevokeKey, UpdateParticipant
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.events import (
    KeyChanged,
    ParticipantAdmitted,
)
from exchange.model.participants import Key, Participant


def create_participant(market: Market, command: CreateParticipant) -> tuple[Participant, Key]:
    if command.participant in market.participants:
        raise Rejected("already_exists", f"The participant {command.participant} already exists.", "id")
    firm = Participant(command.participant)
    settings = checked(market, firm, command.settings)
    market.participants[firm.id] = firm
    firms.apply_settings(market, firm, settings, None)
    market.events.append(ParticipantAdmitted(firm))
    return firm, create_key(market, CreateKey("participant", firm.id, command.digest))


def update_participant(market: Market, command: UpdateParticipant) -> Participant:
    firm = market.firm(command.participant, field=None)
    election = firm.stp_mode
    firms.change(market, firm, checked(market, firm, command.settings), command.reason)
    if not firm.market_maker:
        for quote in firm.orders.where(lambda shelf: shelf.form == "quote"):
            lifecycle.cancel(market, quote, "requested")
    if firm.stp_mode != election:  # which decides whether its Legging Orders stand
        for order in firm.orders.where(lambda shelf: shelf.form == "complex"):
            market.stir(market.book_of(order))
    return firm


def create_key(market: Market, command: CreateKey) -> Key:
    if (command.role == "participant") != (command.participant is not None):
        raise invalid("participant", 'Goes with the role "participant", and only with it.')
    if command.participant is not None:
        market.firm(command.participant)
    market.last.key += 1
    key = market.keys[command.digest] = Key(
        market.last.key, command.digest, command.role, command.participant, market.now
    )
    market.events.append(KeyChanged(key))
    return key


def revoke_key(market: Market, command: RevokeKey) -> Key:
    key = next((key for key in market.keys.values() if key.id == command.key_id), None)
    if key is None:
        raise not_found(f"key {command.key_id} in use")
    if key.role == "moc" and sum(other.role == "moc" for other in market.keys.values()) == 1:
        raise Rejected("last_moc_key", "This is the only MOC key. Make another before you revoke it.")
    del market.keys[key.digest]
    key.revoked_at = market.now
    market.events.append(KeyChanged(key))
    return key


def checked(market: Market, firm: Participant, settings: dict[str, Any]) -> dict[str, Any]:
    preferred = frozenset(settings.get("preferred_classes", firm.preferred_classes))
    if unknown := sorted(preferred - market.classes.keys()):
        raise invalid("preferred_classes", f"There is no class {unknown[0]}.")
    if not settings.get("market_maker", firm.market_maker):
        if settings.get("preferred_classes"):
            raise Rejected("not_market_maker", "Only a Market Maker can be Preferred.", "preferred_classes")
        preferred = frozenset()
    return {**settings, "preferred_classes": preferred}
