"""Encode and decode with a saved scheme over a prime field, from the reference's description alone.

`python plain_reader.py FILE MESSAGES` prints what each set of Nr workers decodes.
"""

import json
import sys
from itertools import combinations
from pathlib import Path

code, W = json.loads(Path(sys.argv[1]).read_text()), json.loads(sys.argv[2])
p, split, K = int(code["field"]["order"]), code["split"], len(W)
size = len(W[0]) // split
pieces = [message[j * size : (j + 1) * size] for message in W for j in range(split)]


def encoder(n):
    """Return a worker's rows, with a column for each piece of each of the K messages."""
    columns = [(k - 1) * split + j for k in code["assignment"][n] for j in range(split)]
    for block in code["blocks"]:
        for row in block["sends"][n]:
            own = [int(x) * int(v) for x in row for v in block["packet"] or [1]]
            yield [dict(zip(columns, own, strict=True)).get(c, 0) % p for c in range(K * split)]


def answer(row):
    return [
        sum(x * piece[i] for x, piece in zip(row, pieces, strict=True)) % p for i in range(size)
    ]


def reduced(row, basis):
    for pivot, other in basis:
        row = [(x - row[pivot] * y) % p for x, y in zip(row, other, strict=True)]
    return row


def decode(workers):
    """Eliminate on the rows (coefficients | symbols); a demanded row then reduces to -its value."""
    basis = []
    for row in (row + answer(row) for n in workers for row in encoder(n)):
        row = reduced(row, basis)
        if any(row):
            pivot = next(c for c, x in enumerate(row) if x)
            basis.append((pivot, [x * pow(row[pivot], -1, p) % p for x in row]))
    for f in code["F"]:
        wanted = [[int(x) * (i == j) for x in f for i in range(split)] for j in range(split)]
        rests = [reduced(row + [0] * size, basis) for row in wanted]
        assert not any(any(rest[: K * split]) for rest in rests)
        yield [-x % p for rest in rests for x in rest[K * split :]]


sets = combinations(range(len(code["assignment"])), code["Nr"])
print(json.dumps([list(decode(workers)) for workers in sets]))
