"""The pages' examples run as tests. They may write files and open figures."""

import matplotlib.pyplot as plt
import pytest


@pytest.fixture(autouse=True)
def leave_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")
