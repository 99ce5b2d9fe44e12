"""What keeps a run short. This applies to the doctests as well as to ``tests``."""

import gc
import os
import sys
from collections import Counter
from importlib.util import cache_from_source
from pathlib import Path

import pytest


def pytest_configure(config):
    keep_bytecode(config)
    config.option.loadscopereorder = False  # or xdist would start with the files of most tests


def keep_bytecode(config):
    """Give packages that have no bytecode, and may write none, a place for it in pytest's cache.

    That is so after `uv pip install` under PYTHONDONTWRITEBYTECODE. Each process that a test starts
    would then spend seconds on compiling pandas and the rest.
    """
    compiled = Path(cache_from_source(pytest.__file__)).exists()
    if sys.dont_write_bytecode and not compiled and hasattr(config, "cache"):
        sys.pycache_prefix = os.environ["PYTHONPYCACHEPREFIX"] = str(config.cache.mkdir("bytecode"))
        sys.dont_write_bytecode = False
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def pytest_itemcollected(item):
    """Examples cannot carry a mark. The quick run has only those of the manual's first page."""
    if isinstance(item, pytest.DoctestItem) and item.path.name != "index.md":
        item.add_marker("slow")


@pytest.hookimpl(trylast=True)  # after -m has made its choice
def pytest_collection_modifyitems(items):
    """Start with the files of most slow tests, so that the workers end together, on short files."""
    slow = Counter(item.path for item in items if item.get_closest_marker("slow"))
    items.sort(key=lambda item: -slow[item.path])


def pytest_collection_finish():
    gc.collect()
    gc.freeze()  # the imported modules stay, so the collector need not go through them again
