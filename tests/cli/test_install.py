"""The check of wheels, on a made-up project whose only index is a folder."""

import os
import subprocess
import sys
from zipfile import ZipFile

import pytest

from tests.docs.pages import ROOT

PROJECT = """
build-system.requires = ["backend"]
project.dependencies = ["server[speed]"]
project.optional-dependencies.dev = ["tool; python_version == '3.12'"]
"""
PURE, MAC = "py3-none-any", "cp312-cp312-macosx_11_0_arm64"
WHEELS = {
    "backend": PURE,
    "editables": PURE,
    "server": PURE,
    "parser": MAC,
    "tool": MAC,
}
SERVER_NEEDS = "parser; extra == 'speed' and sys_platform == 'darwin'", "absent; sys_platform == 'linux'"


def check(folder, wheels, constraints=""):
    (folder / "pyproject.toml").write_text(PROJECT)
    (folder / "constraints.txt").write_text(constraints)
    for name, tag in wheels.items():
        needs = "".join(f"Requires-Dist: {each}\n" for each in SERVER_NEEDS if name == "server")
        with ZipFile(folder / f"{name}-1.0-{tag}.whl", "w") as wheel:
            wheel.writestr(
                f"{name}-1.0.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.0\n{needs}"
            )
            wheel.writestr(f"{name}-1.0.dist-info/WHEEL", f"Wheel-Version: 1.0\nTag: {tag}\n")
    command = [
        sys.executable,
        ROOT / ".ci" / "check-wheels",
        "--project",
        folder,
        "--system=darwin-arm64",
        "--python=3.12",
    ]
    environment = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(folder)}
    return subprocess.run(command, env=environment, capture_output=True, text=True)


def test_markers_are_judged_for_the_system_that_is_checked(tmp_path):
    done = check(tmp_path, WHEELS)
    assert (done.returncode, done.stdout) == (0, "darwin-arm64, Python 3.12: 5 wheels\n"), done.stderr


@pytest.mark.parametrize(
    ("wheels", "constraints", "lacking"),
    [
        ({"parser": "cp312-cp312-macosx_15_0_arm64"}, "", "parser"),
        ({"backend": "cp312-cp312-manylinux2014_x86_64"}, "", "backend"),
        ({}, "tool==2.0  # pinned", "tool==2.0"),
    ],
)
def test_one_missing_wheel_fails_the_check(tmp_path, wheels, constraints, lacking):
    done = check(tmp_path, WHEELS | wheels, constraints)
    assert done.returncode == 1 and f"No matching distribution found for {lacking}" in done.stdout
