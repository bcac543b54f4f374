"""What rule 8.3 hides while an auction runs. No view reads these tables, so no query plan can tell what they hold.

When the auction ends, a trigger moves its rows into `orders` and `commands`, in the same transaction.
"""

from sqlalchemy import BigInteger, Column, Index, Table

from exchange.store.schema import tables
from exchange.store.schema.columns import metadata, required

KIND = "hidden"  # of the row that keeps a hidden command's place in `commands`, whose key must have no gaps

# A query on `orders` finds these rows too, unless it says ONLY, as the views and the busiest writes do.
responses = Table(
    "hidden_responses",
    metadata,
    *(Column(column.name, column.type, nullable=column.nullable) for column in tables.orders.columns),
    Index("hidden_responses_by_id", "id", unique=True),
    Index("hidden_responses_by_auction", "auction_id"),
    *(
        Index(f"hidden_{index.name}", *index.columns.keys(), unique=index.unique, **index.dialect_kwargs)
        for index in tables.orders.indexes
    ),
    postgresql_inherits=tables.orders.name,
)
responses.add_is_dependent_on(tables.orders)

commands = Table(
    "hidden_commands",
    metadata,
    *(
        Column(each.name, each.type, primary_key=each.primary_key, nullable=each.nullable, autoincrement=False)
        for each in tables.commands.columns
    ),
    required("auction_id", BigInteger),
    Index("hidden_commands_by_auction", "auction_id"),
)
