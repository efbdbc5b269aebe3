"""Solving: a set of workers and their symbols go in, and the demanded combinations come out."""
