"""Solving: the coded rows that some workers sent come in, and the demanded F·W goes out.

A code consists of one or more blocks, which are the paper's sub-problems. `system` solves the
linear system of one block for the workers that answered. `real_system` does so in floating point,
and `parity` is a quicker method for when few rows are missing. `decoder` applies the solutions to
the coded rows, and `assembly` combines the results of the blocks into the rows of F·W.

This folder sees only matrices. It knows nothing of `Answer` objects, or of the shape of a message.
"""
