import pytest


@pytest.fixture(scope="module")
def client():
    """A real cluster of two worker processes, on loopback.

    It ends with the file: while it lives it takes processor time, and all of the work on Dask.
    """
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        cluster.get_client() as client,
    ):
        yield client
