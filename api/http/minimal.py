"""`Prefer: return=minimal` (RFC 7240): a request of many commands is answered with its errors alone."""

import re
from collections.abc import Sequence

from flask import Response, request

from api.http.lean import JsonResponse
from api.http.problems import problem
from api.http.routing import Call
from exchange.model.commands import Command
from exchange.model.errors import Rejected
from exchange.sequencer.inbox import no_reply

OFFERED = {"minimal": True}

_PREFERENCE = re.compile(r"""(?:^|,)\s*return\s*=\s*"?minimal"?\s*(?:[,;]|$)""", re.IGNORECASE)


def is_preferred() -> bool:
    return bool(_PREFERENCE.search(request.environ.get("HTTP_PREFER", "")))


def run(call: Call, commands: Sequence[Command | Rejected]) -> Response:
    replies = enumerate(call.run_each(commands, no_reply))
    response = JsonResponse(
        {"errors": [{"index": index, "error": problem(error)} for index, error in replies if error]}
    )
    response.headers["Preference-Applied"] = "return=minimal"
    return response
