"""Tests on real worker processes, which listen on 127.0.0.1.

A test orders events by making a worker wait until some file exists. The deadline only turns a hang
into a failure: no test passes or fails by being quick.
"""
