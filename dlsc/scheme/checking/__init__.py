"""Checking: the workers' answers go in, and a result, a warning or an error comes out."""
