"""Checking: answers and their decoded value come in, and a result, a warning or an error goes out.

Before decoding, `received` checks that the answers belong to this code, suffice, and agree on the
structure of a message. After decoding, `exact_results` checks a value in a finite field, and
`real_results` checks one in floating point.

A message may consist of several arrays, and `real_results` judges each separately, in two steps.
`rehearsal` predicts the rounding error, and `measurement` estimates the error that the value really
has. Both take the norm of each array from `real_copies`, which collects the short random
projections of the messages (*sketches*) that the workers send with their answers.
"""
