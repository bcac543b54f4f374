"""Which of a URL's several hosts to try, and in what order."""

import os
import re
from collections.abc import Callable
from random import shuffle
from typing import Any

import psycopg

from exchange.store.database.waiting import Route, WatchedConnection, place_of

_LISTS = {"host": "PGHOST", "hostaddr": "PGHOSTADDR", "port": "PGPORT"}
_PREAMBLE = re.compile(r"^(connection [\w ]+: )?(connection to server (at|on) .*? failed: )?")

_last_good: dict[str, Route] = {}  # by all the options, which tell those that need the primary from the others


def first_that_answers(options: dict[str, Any], attempt: Callable[[Route], WatchedConnection]) -> WatchedConnection:
    """The last good host goes first, or every connection would wait for a frozen one. The error names them all."""
    routes, key = _routes(options), repr(options)
    if _setting(options, "load_balance_hosts", "PGLOADBALANCEHOSTS") == "random":
        shuffle(ordered := [*routes])
    else:
        ordered = sorted(routes, key=lambda route: route != _last_good.get(key))
    passes: list[Route] = [{}]
    if len(routes) > 1 and _setting(options, "target_session_attrs", "PGTARGETSESSIONATTRS") == "prefer-standby":
        passes = [{"target_session_attrs": "standby"}, {"target_session_attrs": "any"}]

    faults: dict[str, str] = dict.fromkeys(map(place_of, routes), "")
    for wanted in passes:
        for route in ordered:
            try:
                connection = attempt(route | wanted)
            except psycopg.OperationalError as error:
                place, said = place_of(route), str(error).strip().partition("\n")[0]
                faults[place] = _PREAMBLE.sub("", said.removeprefix(f"{place}: "))
            else:
                _last_good[key] = route
                return connection
    raise psycopg.OperationalError("; ".join(f"{place}: {fault}" for place, fault in faults.items()))


def _routes(options: dict[str, Any]) -> list[Route]:
    """Just one where the lists do not match, which libpq will explain, or where a service file may hold them."""
    if _setting(options, "service", "PGSERVICE") and not options.keys() & {"host", "hostaddr"}:
        return [options]
    lists = {name: text.split(",") for name, variable in _LISTS.items() if (text := _setting(options, name, variable))}
    count = max(len(lists.get("host", ())), len(lists.get("hostaddr", ())))
    if len(lists.get("port", ())) == 1:
        lists["port"] *= count
    if count < 2 or any(len(each) != count for each in lists.values()):
        return [options]
    return [options | {name: each[at] for name, each in lists.items()} for at in range(count)]


def _setting(options: dict[str, Any], name: str, variable: str) -> str:
    return str(options.get(name, os.environ.get(variable, "")))
