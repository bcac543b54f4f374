"""The JSON Schemas of replies, for the OpenAPI document. Replies may gain fields, so none forbids more."""

from api.http.replies import auctions, events, firms, listings, market_data, orders, records, trades
from api.http.replies.problems import PROBLEM
from api.http.replies.shapes import SCHEMAS, ref

# Each module adds its schemas to SCHEMAS as it is imported.
__all__ = [
    "PROBLEM", "SCHEMAS", "auctions", "events", "firms", "listings", "market_data", "orders", "records", "ref", "trades"
]  # fmt: skip
