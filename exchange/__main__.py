"""The `exchange` command, and `python -m exchange`."""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path

SERVER_PACKAGES = ("api", "migrations")


def main() -> None:
    _load_server_packages()
    from api.cli import main as command

    command(prog_name="exchange")


def _load_server_packages() -> None:
    """Their names are common, so a wheel keeps them in `_server`, and a project's own must not be taken for them."""
    package = Path(__file__).resolve().parent
    root = str(package / "_server" if (package / "_server").is_dir() else package.parent)
    sys.path.insert(0, root)
    for name in SERVER_PACKAGES:  # by hand, since some editable installs are asked before sys.path is
        spec = PathFinder.find_spec(name, [root])
        if not (spec and spec.loader):
            sys.exit(f"The package {name} is missing from {root}. Install open-options-exchange again.")
        sys.modules[name] = module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])


if __name__ == "__main__":
    main()
