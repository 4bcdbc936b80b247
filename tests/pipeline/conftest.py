import os
from pathlib import Path

import pytest


@pytest.fixture
def stubbed(monkeypatch):
    """The runs that the test starts draw no figure, and write no document."""
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).with_name("stubs")), prepend=os.pathsep)
