"""A small demo market."""

from pathlib import Path


def run(address: str, moc_key: str, data_dir: Path) -> None:
    raise NotImplementedError
