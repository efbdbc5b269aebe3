"""The paper as a small library, which needs only field arithmetic. Here is its Example 1:

>>> import galois
>>> from dlsc.paper import cyclic, decode, encode, example, in_field, mixtures, pad
>>> GF = galois.GF(101, compile="python-calculate")
>>> F, N, Nr = example("Example 1", GF)
>>> W = in_field([[3], [1], [4], [1], [5], [9]], GF)  # K = 6 messages of L = 1 symbol
>>> held = cyclic(6, N, Nr)
>>> padded = pad(F, m=4)  # pads to Nr·K/N rows; this F has that many already
>>> sent = {n: mixtures(padded, held[n]) for n in held}
>>> X = {n: encode(sent[n], {k: W[k - 1] for k in held[n]}) for n in held}
>>> decode(F, sent, {1: X[1], 3: X[3]}).tolist()  # F·W, without worker 2
[[23], [100], [75], [33]]

Read the files in the paper's order:

- `assignment`: who holds which dataset (Section II-A)
- `code`: what a worker sends, and how the master decodes (Section II-A)
- `theorems`: the costs (Section III)
- `regimes`: the scheme, in its three regimes (Section IV)
- `virtual`: any K and N (Section V-A and Appendix E)
- `relatives`: gradient coding and Short-Dot (Section II-B), and no coding at all
- `examples`: the data of the examples
- `public`: the seven functions above, which check their arguments and call the other files

The seven public functions build the scheme of the middle regime, where K/N ≤ Kc ≤ Nr·K/N. They take
galois arrays, and number the workers and datasets from 1, as the paper does.

`dlsc.paper_scheme` uses the other files to serve any K and Kc. Those files count from 0. In them a
matrix is an ordinary NumPy array, and a `field` does its arithmetic, so that they work over the
reals too (Remark 1). A `RowSpace` is the span of some `rows`: it has a `basis`, can be `padded`
with random rows, and gives a `sample` of independent vectors. Random choices come from `rng`.
"""

from .public import cyclic, decode, encode, example, in_field, mixtures, pad

__all__ = ["cyclic", "decode", "encode", "example", "in_field", "mixtures", "pad"]
