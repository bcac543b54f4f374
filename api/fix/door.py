"""Accepts FIX connections, and lets in those that log on with a firm's key."""

import logging
import re
import socket
from collections import Counter, OrderedDict, defaultdict
from contextlib import suppress
from time import monotonic, time

import gevent
from gevent.server import StreamServer

from api.fix.codec import Framer, TooLong
from api.fix.connection import Connection, Refused
from api.fix.parsing import Message, parse
from api.fix.session import fault_in_logon
from api.fix.share import Share
from api.http.live import SEND_BUFFER_BYTES
from api.http.room import Room
from api.http.routing import Services
from api.http.sockets import hang_up
from exchange.model.fix import TARGETS, FixKind
from exchange.model.limits import MAX_FIX_LOGON_BYTES, MAX_FIX_STRANGERS
from exchange.model.participants import PARTICIPANT_PATTERN, Key, digest_of
from exchange.store.database import Unavailable

log = logging.getLogger(__name__)

LOGON_WAIT_S = 10
HANDOVER_S = 0.5  # a client that has just hung up may be back before we have dealt with that
CUT_OFF_WAIT_S = 5  # for the last commit of a connection that was logged out
ACCEPTED_AT_ONCE = 8  # then other sockets are served
REFUSALS_LOGGED, LOGGED_IN_S = 100, 10  # so that strangers cannot fill the disk

_SENDER = re.compile(rf"({PARTICIPANT_PATTERN})(\.{PARTICIPANT_PATTERN})?")
_KINDS = {target: kind for kind, target in TARGETS.items()}


class Door:
    def __init__(self, listener: socket.socket, services: Services, room: Room, most_strangers: int) -> None:
        self._services, self._room = services, room
        self._most_strangers = min(most_strangers, MAX_FIX_STRANGERS)
        self._strangers: OrderedDict[socket.socket, None] = OrderedDict()  # not yet logged on, the oldest first
        self._connected: dict[tuple[str, FixKind], Connection] = {}
        self._awaited: set[tuple[str, FixKind]] = set()
        self._of_firm: Counter[str | None] = Counter()
        self._shares: defaultdict[str | None, Share] = defaultdict(Share)
        self._refusals, self._counted_until = 0, 0.0
        listener.setblocking(False)
        self._server = StreamServer(listener, self._serve)
        self._server.max_accept = ACCEPTED_AT_ONCE
        self._server.start()

    def _serve(self, client: socket.socket, peer: tuple[str, int]) -> None:
        address, framer = f"{peer[0]}:{peer[1]}", Framer(MAX_FIX_LOGON_BYTES)
        self._room.enter(client)
        self._room.mark_busy(client)  # for good: FIX has its own heartbeats
        try:
            if logon := self._first_message(client, framer):
                self._let_in(client, framer, logon, address)
        except (Refused, Unavailable) as why:
            self._log_refusal(why, address)
        except OSError:
            pass
        except Exception:
            log.exception("A FIX connection failed.", extra={"address": address})
        finally:
            self._room.leave(client)

    def _log_refusal(self, why: Exception, address: str) -> None:
        if monotonic() > self._counted_until:
            self._refusals, self._counted_until = 0, monotonic() + LOGGED_IN_S
        self._refusals += 1
        if self._refusals <= REFUSALS_LOGGED:
            log.warning("A FIX connection was refused. %s", why, extra={"address": address})
        elif self._refusals == REFUSALS_LOGGED + 1:
            log.warning("Too many FIX connections are being refused to log them all.")

    def _first_message(self, client: socket.socket, framer: Framer) -> Message | None:
        """None: it hung up. Any later messages stay in the framer."""
        if len(self._strangers) >= self._most_strangers:
            hang_up(self._strangers.popitem(last=False)[0])  # a real client logs on at once
        self._strangers[client] = None
        try:
            with gevent.Timeout(LOGON_WAIT_S, Refused(f"No Logon came within {LOGON_WAIT_S} s.")):
                while data := client.recv(MAX_FIX_LOGON_BYTES):
                    for frame in framer.feed(data):
                        if message := frame and parse(frame):
                            return message
                        raise Refused("The first message was garbled.")
            return None
        except TooLong:
            raise Refused("The first message was too long for a Logon.") from None
        finally:
            self._strangers.pop(client, None)

    def _let_in(self, client: socket.socket, framer: Framer, logon: Message, address: str) -> None:
        key, name = self._identify(logon)
        if (earlier := self._connected.get(name)) and name not in self._awaited:
            self._awaited.add(name)
            if not earlier.has_gone.wait(HANDOVER_S) and earlier.is_ending:
                earlier.cut_off()
                earlier.has_gone.wait(CUT_OFF_WAIT_S)
            self._awaited.remove(name)
        if name in self._connected:
            raise Refused(f"The session {name[0]} is connected already.")
        if not self._services.sequencer.broadcast.has_room(self._of_firm[key.participant]):
            raise Refused("This server has no room for more connections.")

        with suppress(OSError):
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        connection = Connection(self._services, self._shares[key.participant], client, key, *name)
        self._connected[name] = connection
        self._of_firm[key.participant] += 1
        try:
            connection.serve(logon, framer, address)
        finally:
            self._of_firm[key.participant] -= 1
            self._connected.pop(name).has_gone.set()

    def _identify(self, logon: Message) -> tuple[Key, tuple[str, FixKind]]:
        if fault := fault_in_logon(logon, time()):
            raise Refused(fault)
        sender, kind = _SENDER.fullmatch(logon.fields["49"]), _KINDS.get(logon.fields["56"])
        if not (sender and kind):
            raise Refused(f"Tag 49 is not a firm's id with an optional suffix, or tag 56 is not {' or '.join(_KINDS)}.")
        key = self._services.sequencer.key_for(digest_of(logon.fields.pop("554", "")))
        if key is None or key.participant != sender[1]:
            raise Refused("Tag 554 is not a participant key of the firm in tag 49.")
        return key, (sender[0], kind)
