"""PostgreSQL refuses to run as root. This file finds it an account, and lets that account reach its files."""

import os
import pwd
import shutil
import stat
import subprocess
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from exchange.store.postgres.embedded_os import FolderLock

SYSTEM_USER = "pgserver"

_ACCOUNTS_FOLDER = Path("/etc")
_TURN_WAIT_S = 30
_NO_LOGIN = ("--system", "--no-create-home", "--shell", "/bin/false")
_ENTER = stat.S_IXOTH
_READ = stat.S_IROTH


class Account(NamedTuple):
    uid: int
    gid: int


_STRANGER = Account(-1, -1)


def is_root() -> bool:
    return os.geteuid() == 0


def find_account(cluster: Path) -> Account | None:
    """Who runs this cluster, or None if that is a system user still to be added."""
    if not is_root():
        return Account(os.geteuid(), os.getegid())
    # One run under sudo must not take a cluster from its owner.
    if os.path.exists(cluster) and (found := cluster.stat()).st_uid != 0:
        return Account(found.st_uid, found.st_gid)
    try:
        entry = pwd.getpwnam(SYSTEM_USER)
    except KeyError:
        return None
    return Account(entry.pw_uid, entry.pw_gid)


def ensure_account(cluster: Path) -> Account:
    cause = "" if find_account(cluster) else _add_system_user(cluster)
    if (account := find_account(cluster)) is None:
        raise OSError(f"the system user {SYSTEM_USER} could not be added ({cause}); run as an ordinary user")
    return account


def _add_system_user(cluster: Path) -> str:
    """Gives what went wrong, if anything. Two runs of useradd at once both succeed, and the second changes the id."""
    try:
        if (turn := FolderLock.take(_ACCOUNTS_FOLDER, _TURN_WAIT_S)) is None:
            return f"another program keeps {_ACCOUNTS_FOLDER} locked"
        with turn:
            if find_account(cluster):
                return ""
            useradd = shutil.which("useradd") or "/usr/sbin/useradd"
            return subprocess.run([useradd, *_NO_LOGIN, SYSTEM_USER], capture_output=True, text=True).stderr.strip()
    except OSError as error:
        return str(error)


def describe_changes(cluster: Path, install_dir: Path) -> list[str]:
    """What `ensure_account` and `let_in` would change outside the cluster."""
    account = find_account(cluster)
    changes = [] if account else [f"add the system user {SYSTEM_USER}"]
    if folders := _closed_parents(account or _STRANGER, cluster, install_dir):
        changes.append("let every user pass through " + ", ".join(map(str, folders)))
    if any(_closed_programs(account or _STRANGER, install_dir)):
        changes.append(f"let every user read PostgreSQL's programs in {install_dir}")
    return changes


def let_in(account: Account, cluster: Path, install_dir: Path) -> None:
    """Open no more than PostgreSQL needs: the folders on its way can be passed through, but not listed."""
    for folder in _closed_parents(account, cluster, install_dir):
        _grant(account, folder, _ENTER)
    for path in _closed_programs(account, install_dir):
        _grant(account, path, _needed(path))


def hand_over(account: Account, folder: Path) -> None:
    """Make a folder the account's alone, such as a backup that root has restored."""
    if is_root() and folder.stat().st_uid == 0:
        # The folder itself goes last, so that an interrupted run is taken up again.
        for path in [*folder.rglob("*"), folder]:
            os.chown(path, *account, follow_symlinks=False)
    folder.chmod(0o700)


def _closed_parents(account: Account, *paths: Path) -> list[Path]:
    folders = sorted({folder for path in paths for folder in path.parents if os.path.isdir(folder)})
    return [folder for folder in folders if not _may(account, folder, _ENTER)]


def _closed_programs(account: Account, install_dir: Path) -> Iterator[Path]:
    # A Linux wheel keeps the shared libraries that it bundles beside its package.
    bundled = install_dir.parent.with_suffix(".libs")
    trees = [install_dir / "bin", install_dir / "lib", install_dir / "share", bundled]
    paths: Iterable[Path] = (path for tree in trees if tree.exists() for path in (tree, *tree.rglob("*")))
    return (path for path in (install_dir, *paths) if not _may(account, path, _needed(path)))


def _needed(path: Path) -> int:
    return _READ | _ENTER if path.stat().st_mode & stat.S_IXUSR else _READ


def _may(account: Account, path: Path, access: int) -> bool:
    found = path.stat()
    bits = _mode_bits(account, found, access)
    return found.st_mode & bits == bits


def _grant(account: Account, path: Path, access: int) -> None:
    found = path.stat()
    path.chmod(found.st_mode | _mode_bits(account, found, access))


def _mode_bits(account: Account, found: os.stat_result, access: int) -> int:
    """Move `access` to the third of a file's mode that applies to the account: owner, group or others."""
    if found.st_uid == account.uid:
        return access << 6
    return access << 3 if found.st_gid == account.gid else access
