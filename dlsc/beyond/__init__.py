"""Our constructions, not the paper's: the mathematics of chapters 12, 13 and 16.

Read them in this order:

- `padding` extends the paper's middle regime to any demand and assignment. Others build on it.
- `windows` is the large regime with messages cut into fewer pieces (chapter 12).
- `grouped` is Example 4 for general parameters (chapter 13).
- `aligned` chooses a padding that lets workers send less. `aligned_program` finds how much less.
- `runs` does the same on the cyclic assignment, with no linear program (chapter 16).
- `teams` and `unequal_short_dot` are codes that are cheap when all workers answer.
- `placement` and `small_groups` make assignments for these codes.
- `stepwise` lets the workers choose their rows in turn, in a very small field.

The arguments are as in `dlsc.paper`: a `field`, a demand F, an assignment Z of N × K booleans, Nr
and `rng`. F has independent rows here. A message is cut into `split` pieces. A worker that sends
`rows` combinations of pieces has an answer of the length t = rows / split, in units of one message.

A construction returns the workers' rows as `Block` objects, or raises `NotDecodable` if its random
choices fail. `dlsc.search` chooses the parameters and verifies the result.
"""
