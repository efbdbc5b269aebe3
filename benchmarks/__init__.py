"""Measurements for `make bench` and `make budget`. Each checks the results that it times."""
