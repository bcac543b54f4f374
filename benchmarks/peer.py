"""PyPI's `matching-engine`, in an environment of its own since it needs Python 3.12."""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import httpx

from benchmarks.flow import Limit
from benchmarks.load import Skipped
from tests.support.postgres import scratch_folder
from tests.support.venues import eventually, free_port

REQUIREMENT = "matching-engine[gateway]==0.1.1"
ROOT = Path(__file__).parent.parent
ENVIRONMENT = ROOT / ".venv-peer"


@cache
def python() -> Path:
    if not (ENVIRONMENT / "bin/matching-engine").exists():
        subprocess.run([_new_enough_python(), "-m", "venv", "--clear", ENVIRONMENT], check=True)
        subprocess.run([ENVIRONMENT / "bin/pip", "install", "--quiet", REQUIREMENT], check=True)
    return ENVIRONMENT / "bin/python"


def _new_enough_python() -> str:
    on_path = (shutil.which(f"python3.{minor}") for minor in range(12, 16))
    from_pyenv = map(str, sorted(Path.home().glob(".pyenv/versions/3.1[2-9]*/bin/python")))
    for candidate in filter(None, (os.environ.get("PEER_PYTHON"), sys.executable, *on_path, *from_pyenv)):
        check = [candidate, "-c", "import sys; sys.exit(sys.version_info < (3, 12))"]
        if subprocess.run(check, capture_output=True).returncode == 0:
            return candidate
    raise Skipped("the peer needs Python 3.12 or later (name one in PEER_PYTHON)")


def order(limit: Limit) -> dict[str, object]:
    terms = {"side": limit.side, "price": limit.dollars, "quantity": str(limit.quantity)}
    return {"account": 1, **terms, "self_trade_prevention": "none"}


@contextmanager
def serving() -> Iterator[str]:
    """Gives the URL that takes its orders."""
    port = free_port()
    command = [python().with_name("matching-engine"), "serve", "--port", str(port)]

    def is_up() -> bool:
        with suppress(httpx.TransportError):
            return httpx.get(f"http://127.0.0.1:{port}/healthz", trust_env=False).is_success
        return False

    with scratch_folder() as folder:
        settings = {"ME_DATA_DIR": str(folder), "ME_MARKETS": "XYZ:0.01:1", "ME_FSYNC": "1"}
        with subprocess.Popen(command, env=os.environ | settings, stderr=subprocess.DEVNULL) as process:
            try:
                eventually(is_up)
                yield f"http://127.0.0.1:{port}/markets/XYZ/orders"
            finally:
                process.terminate()


def engine_rate(commands: int) -> float:
    script = [python(), "-m", "benchmarks.peer_engine", str(commands)]
    return float(subprocess.run(script, cwd=ROOT, check=True, capture_output=True, text=True).stdout)
