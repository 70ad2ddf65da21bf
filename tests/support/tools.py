"""Programs that live tests need."""

import os
import shutil

import pytest


def unavailable(reason):
    """A developer may lack a tool; CI may not."""
    if os.environ.get("CI") == "true":
        pytest.fail(reason)
    pytest.skip(reason)


def require(*tools):
    if missing := [tool for tool in tools if shutil.which(tool) is None]:
        unavailable(f"not installed: {', '.join(missing)}")
