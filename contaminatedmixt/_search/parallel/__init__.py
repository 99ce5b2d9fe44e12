"""Where the work runs: threads, processes, a cluster, or the partitions of a Dask collection."""
