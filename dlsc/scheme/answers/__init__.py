"""Encoding: one worker's messages come in, and the `Answer` that it sends goes out.

`encoder` multiplies the messages by the worker's coefficients. `sketch` computes a hash or a short
random projection of each message, with which the master later checks its result. `answer` is the
record that holds the output of both. A worker needs nothing else from `dlsc.scheme`.
"""
