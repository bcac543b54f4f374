"""The commands of the tutorial and the API guide give the replies that those pages show."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

from tests.docs.pages import DOCS, ROOT, steps
from tests.support.venues import Served, clean_environment

TUTORIAL, API = ((DOCS / name).read_text() for name in ("tutorial.md", "api.md"))
BIN = Path(sys.executable).parent
END = "-- end of step --"


def cut_to(shown, reply):
    """The reply without the fields that the page leaves out. Lists keep all their items."""
    if isinstance(shown, dict) and isinstance(reply, dict):
        return {name: cut_to(shown[name], value) for name, value in reply.items() if name in shown}
    if isinstance(shown, list) and isinstance(reply, list) and len(shown) == len(reply):
        return list(map(cut_to, shown, reply))
    return reply


def follow(text, folder, *more_options):
    """Does as a reader would, in a folder that stands for the clone. Gives the number of replies compared."""
    (install, *_), (serve, *_), *rest = steps(text)
    assert "pip install" in install  # the tests' own environment stands for it
    (folder / "tests").symlink_to(ROOT / "tests")
    _, command, *options = shlex.split(serve)
    assert command == "serve"
    data = options.index("--data-dir") + 1
    options[data] = folder / options[data]

    with Served(*options, *more_options, moc_key=None) as server:
        script = "".join(f"{commands}echo '{END}'\n" for commands, *_ in rest)
        script = script.replace("http://127.0.0.1:8000", server.url).replace(".venv/bin/", "")
        script = script.replace("load-chain", f"load-chain --url {server.url}")
        environment = clean_environment(PATH=f"{BIN}:{os.environ['PATH']}", no_proxy="127.0.0.1")
        done = subprocess.run(
            ["bash", "-e", "-c", script], cwd=folder, env=environment, capture_output=True, text=True, timeout=120
        )
    assert done.returncode == 0, done.stdout + done.stderr

    for (commands, language, shown), output in zip(rest, done.stdout.split(f"{END}\n")[:-1], strict=True):
        if language == "json":
            assert cut_to(json.loads(shown), json.loads(output)) == json.loads(shown), commands + output
        else:
            assert output == shown, commands
    return sum(bool(shown) for *_, shown in rest)


def test_the_tutorial(folder):
    assert follow(TUTORIAL, folder) >= 10


def test_the_api_guide_on_the_market_of_the_tutorials_first_three_steps(folder, database):
    set_up, _ = TUTORIAL.split("\n## 4. ")
    assert follow(set_up + API, folder, "--database-url", database) >= 20  # quicker than a new PostgreSQL
