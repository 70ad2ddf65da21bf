import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from scorefollowd.cli.main import COMMANDS
from scorefollowd.resources import bundled
from tests.support.programme import command

IMPORTS = """
import os, sys
from scorefollowd.cli.main import main
try:
    main(["check", "--help"])
finally:
    print(os.environ["OPENBLAS_NUM_THREADS"], *sys.modules, file=sys.stderr)
"""


def test_help_lists_every_command():
    listing = command("--help").stdout.split("Commands:")[1]
    assert re.findall(r"^  (\w+)", listing, re.M) == list(COMMANDS)
    assert "..." not in listing


def test_help_is_also_a_word():
    assert "--monitor" in command("help", "run").stdout


def test_version():
    assert command("--version").stdout.startswith("scorefollowd 1.")


def test_one_command_imports_no_other_and_limits_blas():
    threads, *modules = subprocess.run([sys.executable, "-c", IMPORTS], capture_output=True, text=True).stderr.split()
    assert threads == "1"
    assert [name for name in COMMANDS if f"scorefollowd.cli.{name}" in modules] == ["check"]


def test_a_reader_that_has_gone_causes_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    line = [sys.executable, "-m", "scorefollowd", "check", bundled("configs") / "demo.yaml", "--json"]
    done = subprocess.run(line, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert done.returncode
    assert not done.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_causes_no_traceback():
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([sys.executable, "-m", "scorefollowd", "--version"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1
    assert done.stderr.startswith(b"scorefollowd: ") and len(done.stderr.splitlines()) == 1


def test_letters_that_the_terminal_lacks_are_spelt_out(tmp_path):
    done = command("new", tmp_path / "Dvořák", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert r"Dvo\u0159" in done.stdout
