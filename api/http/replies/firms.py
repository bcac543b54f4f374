"""Firms, and their keys, controls and sessions."""

from api.http import meanings
from api.http.replies.shapes import FLAG, INT, PRICE, TEXT, TIME, define, many, maybe, named, one_of, shape
from exchange.model.commands import KillScope
from exchange.model.fix import FixKind
from exchange.model.orders import AccountType
from exchange.model.participants import Role, SessionEnd, StpMode
from exchange.model.sides import Side

PARTICIPANT = define(
    "Participant",
    shape(
        named(
            api_key=(TEXT, "The firm's first key. It is shown when the firm is admitted, and never again."),
            key_id=(INT, "That key's id, by which it can be revoked."),
        ),
        id=(TEXT, "The firm's id."),
        market_maker=(FLAG, meanings.MARKET_MAKER),
        preferred_classes=(many(TEXT), meanings.PREFERRED_CLASSES),
        stp_mode=(one_of(StpMode), meanings.STP_MODE),
        skip_over=(FLAG, meanings.SKIP_OVER),
        locked_out=(FLAG, "Whether its new orders and quotes are refused until the MOC re-enables it."),
        open_orders=(INT, "How many of its orders and quote sides are not finished."),
    ),
    paged=True,
)
define(
    "Key",
    shape(
        named(api_key=(TEXT, "The secret to send after `Bearer`. It is shown when the key is made, and never again.")),
        id=(INT, "The key's id, which is no secret."),
        role=(one_of(Role), meanings.ROLE),
        participant=(maybe(TEXT), "The key's firm; null unless its role is `participant`."),
        created_at=(TIME, "When it was made."),
        revoked_at=(maybe(TIME), "When it was revoked; null while it works."),
    ),
    paged=True,
)
KILL_SWITCH = define(
    "KillSwitchConfirmation",
    shape(
        participant=(TEXT, "The firm whose Kill Switch was pulled."),
        scope=(one_of(KillScope), meanings.KILL_SCOPE),
        underlying=(maybe(TEXT), "The underlying that the request named, or null."),
        class_=(maybe(TEXT), "The class that the request named, or null."),
        symbol=(maybe(TEXT), "The series that the request named, or null."),
        side=(maybe(one_of(Side)), "The side that the request named, or null."),
        account_type=(maybe(one_of(AccountType)), "The account type that the request named, or null."),
        lock_out=(FLAG, meanings.LOCK_OUT),
        cancelled=(INT, "How many orders and quote sides were cancelled."),
        pending=(many(INT), "The ids of routed orders, which will be cancelled when they return."),
        not_cancelled=(many(INT), "The ids of running auctions' agency and primary orders, which are left to finish."),
        warnings=(many(TEXT), "Sentences on what may be a mistake, such as a class that does not exist."),
    ),
)
RISK_LIMIT = shape(
    window_ms=(INT, meanings.WINDOW_MS),
    trades=(maybe(INT), meanings.RISK_TRADES),
    contracts=(maybe(INT), meanings.RISK_CONTRACTS),
    premium=(maybe(PRICE), meanings.RISK_PREMIUM),
)
RISK_LIMITS = define(
    "RiskLimits",
    shape(quotes=(maybe(RISK_LIMIT), meanings.QUOTES_LIMIT), activity=(maybe(RISK_LIMIT), meanings.ACTIVITY_LIMIT)),
)
define(
    "FixSession",
    shape(
        id=(INT, "The FIX session's id."),
        participant=(TEXT, "The firm."),
        sender_comp_id=(TEXT, "The client's tag 49: the firm's id, perhaps with a dot and a suffix."),
        kind=(one_of(FixKind), "`order_entry` for 56=EXCH, or `drop_copy` for 56=DROP."),
        connected=(FLAG, "True while a client is logged on."),
        address=(maybe(TEXT), "The client's host and port, while it is connected."),
        heartbeat_s=(maybe(INT), "Its heartbeat interval (tag 108) in seconds, while it is connected."),
        logged_on_at=(TIME, "When it last logged on."),
        next_in=(INT, "The sequence number that the exchange expects next from the client."),
        next_out=(INT, "The sequence number of the exchange's next message."),
        unsent_reports=(INT, "How many reports wait for the client to come back. It is 0 while it is connected."),
    ),
    paged=True,
)
SESSION = define(
    "Session",
    shape(
        id=(INT, "The session's id, which orders and quotes give as `session_id`."),
        timeout_ms=(INT, meanings.TIMEOUT_MS),
        status=(one_of(("open", "ended")), "Once it has `ended`, the orders and quotes that named it are cancelled."),
        expires_at=(maybe(TIME), "When it ends without a heartbeat; null if a stream holds it, or it has ended."),
        end_reason=(
            maybe(one_of(SessionEnd)),
            "Null while it is open. Then `closed` by its firm, `timed_out`, `disconnected` if its stream closed,"
            " `key_revoked` if that stream's key was, or ended by the exchange's `restart` or a `system_error`.",
        ),
    ),
    paged=True,
)
