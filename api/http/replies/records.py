"""The audit trail, reports and the server's health."""

from api.http.replies.shapes import ANY_OBJECT, INT, TEXT, TIME, define, many, maybe, named, one_of, shape
from exchange.store.reading.reports import REPORTS

COMMAND_FIELDS = named(
    sequence=(INT, "The command's place among all that the exchange has run, one at a time."),
    kind=(TEXT, "What kind of command it was, such as `place_order`."),
    participant=(maybe(TEXT), "The firm whose key sent it; null for any other key, and for the exchange's own timers."),
)
define(
    "AuditEntry",
    shape(
        **COMMAND_FIELDS,
        time=(TIME, "When it ran."),
        key_id=(maybe(INT), "The id of the key that sent it; null if the exchange itself did."),
        outcome=(TEXT, "`accepted`, `repeated` if it had been sent before, or the code of the error that refused it."),
        order_id=(maybe(INT), "The id of the order that it concerned, or null."),
        request=(
            maybe(ANY_OBJECT),
            "What it asked, in the API's words. One of more than about 2 kB is null here, and whole in the"
            " `audit_trail` report.",
        ),
    ),
    paged=True,
)

_COLUMN = shape(
    name=(TEXT, "The column's name, which is its key in a row."),
    type=(TEXT, "Its type in PostgreSQL."),
    description=(TEXT, "What it holds."),
)
define(
    "Report",
    shape(
        name=(one_of(REPORTS), "The report's name, which is also that of its view in the schema `reporting`."),
        description=(TEXT, "What its rows are."),
        filters=(many(TEXT), "The query parameters by which it can be narrowed."),
        columns=(many(_COLUMN), "Its columns, in order."),
    ),
    paged=True,
)
define("ReportRow", ANY_OBJECT | {"description": "A key for each column that the list of reports gives."}, paged=True)

define("Health", shape(status=(TEXT, "`ready`, or `read_only` from a server that takes no commands.")))
