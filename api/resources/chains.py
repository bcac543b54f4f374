"""Loading an option chain file."""

from dataclasses import replace

from flask import request

from api.http import fields
from api.http.edits import is_preview
from api.http.fields import Choice, Parsed, Text
from api.http.forms import Form
from api.http.reading import read_body
from api.http.routing import MOC, Call, Resource
from api.resources.protections import NAMED, or_none
from exchange import chains
from exchange.chains import Chain, DateOrder, StrikeUnit
from exchange.chains.loading import read_to_list
from exchange.chains.options import parse_expiry
from exchange.engine.core.market import Market
from exchange.feeds.messages import Json
from exchange.model.commands import ClassTerms, LoadChain
from exchange.model.errors import Rejected
from exchange.model.instruments import OptionClass, OptionType, Schedule
from exchange.model.limits import MAX_CHAIN_BYTES
from exchange.model.prices import Ticks
from exchange.model.times import trading_day
from exchange.rules.schedule import expiry_warnings
from exchange.store.database import Unavailable

resource = Resource("Option chains")

LONGEST_FILE_NAME = 255
SERIES_AT_ONCE = 2_000
UPLOAD = {"upload": "text/csv", "example": f"symbol,bid,ask\n{fields.A_SYMBOL},2.00,2.20\n"}


class ChainOptions(Form):
    underlying = fields.underlying(
        "The underlying of new classes, and the class in a file that names none. By default, the file's."
    )
    ticks = Choice(Ticks, "The price steps of new classes. By default `penny`, or `all_penny` if the prices need it.")
    schedule = Choice(Schedule, "The schedule of new classes. By default `manual`: only the MOC opens and closes them.")
    protections = Choice(tuple(NAMED), "The size and price checks of new classes. By default `none`.")
    expiry = Parsed(parse_expiry, "2027-01-15", "The expiry date, for a file that names none.")
    option_type = Choice(OptionType, "Whether the file holds calls or puts, if it does not say.")
    date_order = Choice(DateOrder, "How to read a date such as 03/04/27. By default, as the file's other dates show.")
    strike_unit = Choice(
        StrikeUnit, "Whether a strike of 45000 is $45,000 or $45. By default, as the file's prices show."
    )
    file_name = Text("The file's name, which may give a ticker, an expiry or a type.", LONGEST_FILE_NAME)
    preview = Choice(("true", "false"), "`true` reads the file and gives the same reply, but changes nothing.")


@resource.on("POST", "/chains", MOC, "LoadedChain", query=ChainOptions, also=UPLOAD)
def load_chain(call: Call) -> Json:
    """List an option chain file's unexpired series, make their classes, and set their away quotes."""
    preview = is_preview(call)
    call.query.pop("preview", None)
    content, options = read_body(request.environ, MAX_CHAIN_BYTES), chains.ChainOptions(**call.query)
    chain = read_to_list(content, trading_day(call.look(lambda _, market: market.now)), options, call.pause)
    settings = LoadChain({}, options.ticks, options.underlying)
    settings.schedule, settings.protections = (
        options.schedule or "manual",
        or_none(NAMED[options.protections or "none"]),
    )

    def existing(_: object, market: Market) -> list[OptionClass]:
        return [replace(market.classes[symbol]) for symbol in chain.classes if symbol in market.classes]

    symbols = {row.series.symbol for row in call.paced(chain.rows)}
    expiries = {row.series.expiry for row in call.paced(chain.rows)}
    new_series = call.look(lambda _, market: len(symbols.difference(market.series)))
    on_closed_days = call.look(lambda _, market: expiry_warnings(expiries, market.overrides))
    before = call.look(existing)
    if not preview:
        _list(call, chain, settings)
    after = call.look(existing)
    classes = chain.classes | {each.symbol: ClassTerms(each.underlying, each.ticks) for each in after}
    ignored = [
        f"The class {each.symbol} exists and keeps its {name}, so {name}={asked} was ignored. "
        f"Change it with PATCH /v1/classes/{each.symbol}."
        for each in call.paced(after)
        for name in ("schedule", "protections")
        if (asked := getattr(options, name)) and getattr(each, name) != getattr(settings, name)
    ]
    return {
        "listed": len(chain.rows),
        "quoted": sum(any(row.quote) for row in call.paced(chain.rows)),
        "skipped": [{"line": each.line, "reason": each.reason} for each in call.paced(chain.skipped)],
        "classes": [{"symbol": symbol, **terms._asdict()} for symbol, terms in call.paced(classes.items())],
        "new_series": new_series,
        "new_classes": sorted(classes.keys() - {each.symbol for each in before}),
        "warnings": chain.warnings_for(classes) + ignored + on_closed_days,
    }


def _list(call: Call, chain: Chain, settings: LoadChain) -> None:
    """A large chain goes in several commands, so that orders run between them."""
    for start in range(0, len(chain.rows) or 1, SERIES_AT_ONCE):
        quotes = {row.series: row.quote for row in chain.rows[start : start + SERIES_AT_ONCE]}
        classes = {series.root: chain.classes[series.root] for series in quotes}
        try:
            call.run(replace(settings, quotes=quotes, classes=classes), lambda *_: None)
        except (Rejected, Unavailable) as error:
            if not start:
                raise
            # A refusal would say that nothing has changed.
            cause = error.detail if isinstance(error, Rejected) else str(error)
            is_a_bug = isinstance(error, Rejected) and error.code == "internal_error"  # which a retry would meet again
            raise Rejected(
                "internal_error" if is_a_bug else "unavailable",
                f"The chain is partly loaded: at least {start:,} of its {len(chain.rows):,} series are listed. "
                f"Load it again. The next part got this answer: {cause}",
            ) from None
