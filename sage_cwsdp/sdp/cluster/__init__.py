"""The Newton system whose factor is formed, computed and held by the workers of a Dask cluster."""
