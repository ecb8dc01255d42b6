"""The room on the disk, which a recipe checks before it trains."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

from asrboost import InputError
from asrboost.corpora.costs import Cost, check_disk


def test_a_small_disk_is_refused_with_sizes_that_differ(monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=5e6))
    check_disk([Cost("features", 1, kept_disk=4e6)], Path())
    with pytest.raises(InputError, match=r"needs about 40 MB of disk, and \. has 5 MB free"):
        check_disk([Cost("features", 1, kept_disk=40e6)], Path())
