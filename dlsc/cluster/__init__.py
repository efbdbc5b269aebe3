"""`Master`: a scheme on real workers. Dask is imported only when one is made."""
