"""Loading an option chain file."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

import gevent
from flask import request

from api.http import fields
from api.http.fields import Choice, Parsed, Text
from api.http.forms import Form
from api.http.reading import read_body
from api.http.routing import MOC, Call, Resource
from api.resources.protections import NAMED, or_none
from exchange import chains
from exchange.chains import Chain, DateOrder, StrikeUnit, read_chain
from exchange.feeds.messages import Json
from exchange.model.commands import ClassTerms, LoadChain
from exchange.model.errors import Rejected, invalid
from exchange.model.instruments import OptionType, Schedule
from exchange.model.limits import MAX_CHAIN_BYTES, MAX_SYMBOLS
from exchange.model.prices import Ticks
from exchange.model.times import trading_day

resource = Resource("Option chains")

LONGEST_FILE_NAME = 255
UPLOAD = {"upload": "text/csv", "example": f"symbol,bid,ask\n{fields.A_SYMBOL},2.00,2.20\n"}


def _day(text: str) -> date:
    with suppress(ValueError):
        if re.fullmatch(r"20[0-9]{2}-[0-9]{2}-[0-9]{2}", text.strip()):
            return date.fromisoformat(text.strip())
    raise ValueError("Must be a date in the years 2000 to 2099, such as 2027-01-15.")


class ChainOptions(Form):
    underlying = fields.underlying(
        "The underlying of new classes, and the class in a file that names none. By default, the file's."
    )
    ticks = Choice(Ticks, "The price steps of new classes. By default `penny`, or `all_penny` if the prices need it.")
    schedule = Choice(Schedule, "The schedule of new classes. By default `manual`: only the MOC opens and closes them.")
    protections = Choice(tuple(NAMED), "The size and price checks of new classes. By default `none`.")
    expiry = Parsed(_day, "2027-01-15", "The expiry date, for a file that names none.")
    option_type = Choice(OptionType, "Whether the file holds calls or puts, if it does not say.")
    date_order = Choice(DateOrder, "How to read a date such as 03/04/27. By default, as the file's other dates show.")
    strike_unit = Choice(
        StrikeUnit, "Whether a strike of 45000 is $45,000 or $45. By default, as the file's prices show."
    )
    file_name = Text("The file's name, which may give a ticker, an expiry or a type.", LONGEST_FILE_NAME)


@resource.on("POST", "/chains", MOC, "LoadedChain", query=ChainOptions, also=UPLOAD)
def load_chain(call: Call) -> Json:
    """List an option chain file's unexpired series, make their classes, and set their away quotes."""
    operation = {name: call.query.pop(name) for name in ("schedule", "protections") if name in call.query}
    content, options = read_body(request.environ, MAX_CHAIN_BYTES), chains.ChainOptions(**call.query)
    chain = _read_off_the_loop(content, trading_day(call.look(lambda _, market: market.now)), options)
    if len(chain.rows) > MAX_SYMBOLS:
        raise invalid("body", f"A chain may list {MAX_SYMBOLS:,} series, and this has {len(chain.rows):,}. Split it.")
    command = LoadChain({row.series: row.quote for row in chain.rows}, options.ticks, options.underlying, chain.classes)
    command.schedule = operation.get("schedule", "manual")
    command.protections = or_none(NAMED[operation.get("protections", "none")])
    loaded = call.run(command, lambda _, market: [replace(market.classes[symbol]) for symbol in chain.classes])
    classes = {each.symbol: ClassTerms(each.underlying, each.ticks) for each in loaded}
    ignored = [
        f"The class {each.symbol} exists and keeps its {name}, so {name}={asked} was ignored. "
        f"Change it with PATCH /v1/classes/{each.symbol}."
        for each in loaded
        for name, asked in operation.items()
        if getattr(each, name) != getattr(command, name)
    ]
    return {
        "listed": len(chain.rows),
        "quoted": sum(any(row.quote) for row in chain.rows),
        "skipped": [{"line": each.line, "reason": each.reason} for each in chain.skipped],
        "classes": [{"symbol": symbol, **terms._asdict()} for symbol, terms in classes.items()],
        "warnings": chain.warnings_for(classes) + ignored,
    }


def _read_off_the_loop(content: bytes, today: date, options: chains.ChainOptions) -> Chain:
    """A large file takes seconds to read, so it is read in a thread while matching goes on."""

    def read() -> Chain | Rejected:
        try:
            return read_chain(content, today, options)
        except Rejected as error:
            return error

    result: Chain | Rejected = gevent.get_hub().threadpool.apply(read)
    if isinstance(result, Rejected):
        raise result
    return result
