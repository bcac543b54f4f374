"""What the server tells Prometheus."""

from prometheus_client import Counter, Gauge, Histogram

_SECONDS = (0.0005, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.25, 1, 5)

COMMIT_SECONDS = Histogram("exchange_commit_seconds", "How long each group commit took.", buckets=_SECONDS)
TIMER_LATENESS = Histogram("exchange_timer_lateness_seconds", "How late each timer fired.", buckets=_SECONDS)
COMMANDS = Counter("exchange_commands", "Commands committed by this server, rejected ones included.")
REFUSALS = Counter("exchange_refusals", "Requests and commands refused, by error code.", ["code"])
FAULTS = Counter("exchange_faults", "Times that a bug made the writer drop its cache and load again.")
OUTAGES = Counter("exchange_outages", "Times that the writer lost its database connection or its lock.")
IS_WRITER = Gauge("exchange_is_writer", "1 while this server takes orders.")
BACKLOG = Gauge("exchange_backlog_commands", "Commands received and not yet answered.")
LIVE_ORDERS = Gauge("exchange_live_orders", "Orders that are neither filled nor cancelled, less the hidden ones.")
CLOCK_LEAD = Gauge("exchange_clock_lead_seconds", "How far the exchange's time is ahead of the wall clock.")
OPEN_STREAMS = Gauge("exchange_open_streams", "Event streams that clients hold open.")
