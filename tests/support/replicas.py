"""A primary and a streaming replica of it, each an embedded PostgreSQL."""

import subprocess
from contextlib import ExitStack, contextmanager

from exchange.store.postgres.embedded import BIN_DIR, EmbeddedPostgres
from tests.support.postgres import sql
from tests.support.venues import eventually


class Pair:
    def __init__(self, folder, primary):
        self.primary, self.replica, self._running = primary, EmbeddedPostgres(folder / "replica"), ExitStack()
        copy = ["-d", primary.conninfo, "-D", self.replica.cluster_dir, "-R", "--checkpoint=fast", "--no-sync"]
        subprocess.run([BIN_DIR / "pg_basebackup", *copy], check=True, capture_output=True)

    def start_replica(self):
        self._running.enter_context(self.replica)

    def stop_replica(self):
        self._running.close()

    def make_synchronous(self):
        sql(self.primary.conninfo, "ALTER SYSTEM SET synchronous_standby_names = '*'")
        sql(self.primary.conninfo, "SELECT pg_reload_conf()")
        eventually(lambda: sql(self.primary.conninfo, "SELECT 1 FROM pg_stat_replication WHERE sync_state = 'sync'"))


@contextmanager
def replicated(folder):
    with EmbeddedPostgres(folder / "primary") as primary:
        pair = Pair(folder, primary)
        try:
            pair.start_replica()
            yield pair
        finally:
            pair.stop_replica()
