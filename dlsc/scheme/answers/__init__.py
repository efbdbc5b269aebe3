"""Encoding: a worker's messages go in, and its `Answer` comes out."""
