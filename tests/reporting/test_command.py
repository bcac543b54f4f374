"""`exchange sql`, and the ready queries of the docs."""

import csv
import io
import os
import pty
import re
import subprocess
from pathlib import Path

import psycopg
import pytest
from click.testing import CliRunner

from api.cli.sql import sql as command
from tests.support.client import A, B, legs
from tests.support.postgres import scratch_folder
from tests.support.venues import EXCHANGE, Served, clean_environment

QUERIES = Path(__file__).parents[2] / "docs" / "queries.md"


def run(*arguments, input=None):
    unset = {name: None for name in os.environ if name.startswith("EXCHANGE_")}
    return CliRunner(env=unset).invoke(command, list(map(str, arguments)), input, catch_exceptions=False)


def rows_of(result):
    assert result.exit_code == 0, result.output
    return list(csv.reader(io.StringIO(result.stdout)))


@pytest.fixture(scope="module")
def data_dir():
    """Of a running server with one order."""
    with (
        scratch_folder() as folder,
        Served("--data-dir", folder, "--clock", "manual", "--start-at", "2026-11-02") as up,
    ):
        up.moc.list_xyz()
        up.moc.away(A, "1.00", "1.10")
        up.moc.away(B, "1.30", "1.40")
        up.moc.firm("BD").order("buy", 12, "-0.35", legs((1, A), (-1, B)), account="=1+1")
        yield folder


def test_a_query_gives_a_table_or_csv(data_dir):
    query = "SELECT account, price, symbol, route, E'a\\033[2J' AS \"=odd\" FROM orders WHERE account LIKE '%1'"
    assert run("--data-dir", data_dir, query).stdout.splitlines() == [
        "account  price  symbol  route  =odd",
        "-------  -----  ------  -----  --------",
        "=1+1     -0.35          false  a\\x1b[2J",
        "(1 row)",
    ]
    assert rows_of(run("--data-dir", data_dir, "--csv", input=query)) == [
        ["account", "price", "symbol", "route", "'=odd"],
        ["'=1+1", "-0.35", "", "false", "a\x1b[2J"],
    ]
    assert ["premium", "numeric", "Price x quantity x 100."] in rows_of(
        run("--data-dir", data_dir, "--csv", r"\d trades")
    )


def test_nothing_leads_out_of_the_role_on_the_embedded_database(data_dir):
    for way_out in (
        "RESET ROLE",
        "SET ROLE postgres",
        "SET ROLE NONE; RESET ALL",
        "RESET SESSION AUTHORIZATION",
        "SET SESSION AUTHORIZATION postgres",
        "SELECT set_config('role', 'postgres', false)",
    ):
        result = run("--data-dir", data_dir, f"{way_out}; SELECT * FROM public.api_keys")
        assert (result.exit_code, result.stdout) == (1, "")
        assert result.stderr.startswith("Error: permission denied"), way_out

    with psycopg.connect(run("--data-dir", data_dir, "--print-url").stdout.strip(), autocommit=True) as tool:
        assert tool.execute("SELECT quantity FROM orders").fetchall() == [(12,)]
        for statement in ("CREATE TEMPORARY TABLE mine ()", "SELECT pg_try_advisory_lock(1)"):
            with pytest.raises(psycopg.errors.InsufficientPrivilege):
                tool.execute(statement)


def test_the_prompt_reads_to_the_semicolon_and_goes_on_after_an_error(data_dir):
    keyboard, terminal = pty.openpty()
    typed = "SELECT nonsense;\n\nSELECT 'a;\n' || quantity -- ;\nFROM orders; -- done\n\\q\n"
    os.write(keyboard, typed.encode())
    arguments = [EXCHANGE, "sql", "--data-dir", data_dir]
    ended = subprocess.run(
        arguments, stdin=terminal, capture_output=True, text=True, env=clean_environment(), timeout=60
    )
    os.close(keyboard)
    os.close(terminal)

    assert (ended.returncode, ended.stderr) == (0, 'Error: column "nonsense" does not exist\n')
    assert "a;\\n12\n(1 row)" in ended.stdout


def test_errors_are_plain(cluster, database, folder):
    with cluster.database(migrated=False) as empty:
        for arguments, said in [
            (("--database-url", database, "SELECT prize FROM fills"), 'the column "fills.price"'),
            (("--database-url", database, "SELECT * FROM public.orders"), "permission denied for table orders"),
            (("--database-url", database, "RESET ROLE; DELETE FROM public.fills"), "read-only transaction"),
            (("--database-url", database, r"\d keys"), "There is no such view."),
            (("--database-url", database, "COPY (SELECT 1) TO STDOUT"), "--csv"),
            (("--database-url", empty, "SELECT 1"), "no reporting views"),
            (("--database-url", f"host={folder} password=hunter2", "SELECT 1"), "No such file"),
            (("--data-dir", folder, "SELECT 1"), "There is no database in"),
        ]:
            result = run(*arguments)
            assert result.exit_code == 1
            assert said in result.stderr
            assert "hunter2" not in result.output


def test_the_ready_queries_add_up_a_busy_market(busy_market, database):
    sections = re.findall(r"^## (.*?)\n.*?```sql\n(.*?)```", QUERIES.read_text(), re.DOTALL | re.MULTILINE)
    assert len(sections) == QUERIES.read_text().count("```sql") > 0
    found = {title: rows_of(run("--database-url", database, "--csv", query))[1:] for title, query in sections}

    # Each day: a Preferenced Order for 10, two units of two legs, an auction of 10, and a market order for 2.
    assert [row[:3] for row in found["Volume by class"]] == [["2026-11-02", "XYZ", "26"], ["2026-11-03", "XYZ", "26"]]
    assert found["Price improvement by initiator"] == [["BD", "pip", "2", "20", "100.0", "40.00", "100.0"]]


def test_text_that_would_reorder_or_hide_a_line_is_escaped(data_dir):
    shown = run("--data-dir", data_dir, "SELECT E'a\\u202Eb\\u2066\\u200B\\u2028é' AS text").stdout
    assert shown.splitlines()[2] == r"a\u202eb\u2066\u200b\u2028é"


def test_the_command_and_a_download_guard_the_same_cells(moc, database):
    formulas = ["=1", " =1", "\u00a0=1", "\u3000@a", "\ufeff+1", "\u200b-1", "\uff1d1"]
    plain = ["a=1", "é", 'a,"b"', "\\.", "NULL", "{1}"]
    firm = moc.firm("FIRM")
    for account in (*formulas, *plain, None):
        firm.order("buy", 1, "1.00", account=account)
    downloaded = csv.DictReader(io.StringIO(moc.send("GET", "/reports/orders", format="csv").text))
    printed = rows_of(run("--database-url", database, "--csv", "SELECT account FROM orders"))[1:]
    expected = [*(f"'{each}" for each in formulas), *plain, ""]
    assert [row["account"] for row in downloaded] == [row[0] for row in printed] == expected


def test_commands_and_queries_mix_in_a_script(data_dir):
    def alone(*each):
        return "".join(run("--data-dir", data_dir, one).stdout for one in each)

    expected = alone(r"\d fills", r"\d trades", "SELECT 1 AS a", r"\d", "SELECT 2 AS b")
    assert expected.count("(1 row)") == 2 and "buy_order_id" in expected
    script = "\\d fills\n\\d trades\nSELECT 1 AS a;\n\\d\nSELECT 2 AS b\n"
    for form in (
        script,
        script.replace("\n", "\r\n").encode("utf-8-sig"),
        script.replace("\n", "\r\n").encode("utf-16"),
        script + "\\q\nSELECT 3",
        "-- \\d no\n"
        r'\d+ reporting."fills" \d TRADES; SELECT 1 AS a \g \dv /* /* \x */ \y */ SELECT 2 AS b; -- end',
        "\n"
        r'\d+ reporting."fills" \d TRADES; SELECT 1 AS a \g \dv /* /* \x */ \y */ SELECT 2 AS b; -- end',
    ):
        result = run("--data-dir", data_dir, input=form)
        assert (result.exit_code, result.stdout) == (0, expected), form
    assert run("--data-dir", data_dir, script).stdout == expected


def test_a_backslash_in_quotes_is_no_command(data_dir):
    script = "SELECT '\n\\d' AS a, E'\\'\\\\q' AS \"\\d\", $x$ $$ \\q $x$ AS b$c$, 1 AS d\n\\q\nSELECT 2"
    assert rows_of(run("--data-dir", data_dir, "--csv", input=script)) == [
        ["a", "\\d", "b$c$", "d"],
        ["'\n\\d", "'\\q", " $$ \\q ", "1"],
    ]


@pytest.mark.parametrize(
    ("fault", "said"),
    [("\\x on", "\\x on is not a command here"), ("\\d keys", "no such view"), ("SELECT nonsense;", "nonsense")],
)
def test_a_script_stops_at_its_first_error(data_dir, fault, said):
    result = run("--data-dir", data_dir, "--csv", input=f"SELECT 1 AS a;\n\\g\n{fault}\n\\d fills\n")
    assert (result.exit_code, result.stdout.split()) == (1, ["a", "1"])
    assert said in result.stderr


def test_a_nul_does_not_cut_a_query_short_in_silence(data_dir):
    result = run("--data-dir", data_dir, input="SELECT id FROM orders\0 WHERE false")
    assert (result.exit_code, result.stdout) == (1, "")
