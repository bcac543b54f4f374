"""Errors."""

from api.http.replies.shapes import INT, TEXT, define, many, named, shape

CODE = (TEXT, "A stable word for the cause, such as `bad_tick`, for programs to act on.")
DETAIL = (TEXT, "What was wrong, for people to read. Its wording may change.")

PROBLEM = define(
    "Problem",
    shape(
        named(
            fields=(
                {"type": "object", "additionalProperties": many(TEXT)},
                "What is wrong with each field, by its path, such as `legs.1.ratio`.",
            ),
            first_sequence=(INT, "With `events_archived`, the number of the first event that is still kept."),
        ),
        type=(TEXT, "Always `about:blank`. Tell errors apart by `code`."),
        title=(TEXT, "The name of the HTTP status."),
        status=(INT, "The HTTP status."),
        code=CODE,
        detail=DETAIL,
    ),
)

_REFUSAL = shape(index=(INT, "The item's place in the request, from 0."), error=(PROBLEM, "Why it was refused."))
define("Errors", shape(errors=(many(_REFUSAL), "The request's items that were refused. All others were accepted.")))
