"""Solving: the symbols of some workers come in, and the demanded combinations F·W go out.

A code consists of one or more blocks, which are the paper's sub-problems. `system` solves the
linear system of one block for the workers that answered. `real_system` does so in floating point,
and `parity` is a quicker method for when few rows are missing. `decoder` applies the solutions to
the symbols, and `assembly` combines the results of the blocks into the rows of F·W.

This folder sees only matrices. It knows nothing of answers, sketches or the structure of a message.
"""
