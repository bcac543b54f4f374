"""`exchange backup`, `exchange restore` and `exchange verify`."""

import stat

from exchange.store.postgres.embedded import EmbeddedPostgres
from exchange.store.schema import tables
from tests.store.busy_market import trade_everything
from tests.support.postgres import sql
from tests.support.venues import InProcess


def contents(conninfo):
    return {name: sql(conninfo, f"SELECT * FROM {name} t ORDER BY t::text") for name in tables.metadata.tables}


def test_a_backup_of_a_running_market_restores_into_a_new_folder_and_trades_on(venue, database, folder, exchange):
    trade_everything(venue.moc)
    file, data_dir = folder / "market.backup", folder / "restored"
    assert exchange("backup", file, "--database-url", database).exit_code == 0
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert "already exists" in exchange("backup", file, "--database-url", database).output
    assert "already holds a market" in exchange("restore", file, "--database-url", database).output

    restored = exchange("restore", file, "--data-dir", data_dir)
    assert restored.exit_code == 0, restored.output
    assert "checks passed" in exchange("verify", "--data-dir", data_dir).output
    assert exchange("backup", folder / "again.backup", "--data-dir", data_dir).exit_code == 0
    assert not EmbeddedPostgres(data_dir).is_running()

    with EmbeddedPostgres(data_dir) as restored:
        assert contents(restored.conninfo) == contents(database)
        may_read = "SELECT has_table_privilege('exchange_reporter', %s, 'SELECT') AS may"
        assert [sql(restored.conninfo, may_read, each)[0]["may"] for each in ("reporting.trades", "api_keys")] == [
            True,
            False,
        ]
        with InProcess(restored.conninfo) as again:
            assert again.moc.firm("LATER").order("sell", 1, "2.01")["status"] == "filled"


def test_a_backup_cut_short_restores_nothing_and_a_whole_one_needs_no_superuser(
    moc, database, ordinary_user, folder, exchange
):
    whole, cut = folder / "whole", folder / "cut"
    exchange("backup", whole, "--database-url", database)
    cut.write_bytes(whole.read_bytes()[:-200])
    assert exchange("restore", cut, "--database-url", ordinary_user).exit_code == 1
    assert "holds no market" in exchange("backup", folder / "none", "--database-url", ordinary_user).output
    assert exchange("restore", whole, "--database-url", ordinary_user).exit_code == 0
    assert contents(ordinary_user) == contents(database)
    assert "No such file" in exchange("backup", folder / "no" / "file", "--database-url", database).output


def test_verify_says_what_is_wrong_and_fails(moc, database, exchange):
    sql(database, "DELETE FROM commands WHERE sequence = 1")
    result = exchange("verify", "--database-url", database)
    assert result.exit_code == 1
    assert result.stdout == "Failed: commands.sequence has no gaps\n  commands.sequence goes from 0 to 2.\n"


def test_verify_passes_nothing_that_is_not_a_market(cluster, folder, exchange):
    assert "There is no database in" in exchange("verify", "--data-dir", folder / "typo").output
    assert list(folder.iterdir()) == []
    with cluster.database(migrated=False) as empty:
        result = exchange("verify", "--database-url", empty)
    assert result.exit_code == 1 and "schema is missing" in result.output
