"""Which seeds a test runs, and how a failure tells the way to run it again."""

import os
from contextlib import contextmanager

REPLAYING = "SEED" in os.environ


def seeds(usual):
    return [int(os.environ["SEED"])] if REPLAYING else list(usual)


@contextmanager
def replayable(seed, history=()):
    """`history` is read only on a failure, so it may still be growing."""
    try:
        yield
    except Exception as error:
        test = os.environ.get("PYTEST_CURRENT_TEST", "").rpartition(" ")[0]
        soak = "SOAK=1 " if os.environ.get("SOAK") == "1" else ""
        error.add_note("\n".join(["The last commands:", *map(str, list(history)[-12:])]))
        error.add_note(f"Seed {seed} failed. Replay it: {soak}SEED={seed} .venv/bin/pytest '{test}'")
        raise
