"""Many cells: sweeps on local processes or on Dask."""
