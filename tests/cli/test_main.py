import os
import subprocess
import sys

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
    listed = [line.split()[0] for line in command("--help").stdout.split("Commands:")[1].strip().splitlines()]
    assert listed == list(COMMANDS)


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
