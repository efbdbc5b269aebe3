"""`Scheme`: a code of `dlsc.paper` or `dlsc.beyond` as an object, with the care that users need.

A `Scheme` checks what its user passes, and hands it to its `Code`: an assignment and some blocks.

    messages → `encoder` → `answer`s → `decoder` → F·W

To follow decoding, read `Scheme.decode`, and then decoder.py, which calls `System.solve` for each
block and keeps the solution. That is all of the mathematics. The other files are care:

- before it, `received` checks the answers, and has the decoder `prepare` for their workers;
- beside it, `parity` is a shortcut, `real_system` minds rounding, and `assembly` joins blocks;
- after it, `exact_results` or `real_results` judges the value, by the `sketch`es that the answers
  carry. Over the reals, `measurement` reads the error from them, and `rehearsal` foresees it.

`building` is the one place where a construction is drawn until it passes `verification`, and
`paper_scheme` does that for the paper's. `diagnosis` says why a code fails, `storage` saves and
loads, and `describe` prints.
"""

from ..paper.code import NotDecodable
from .answers.answer import Answer
from .scheme import Scheme, load
from .verification import REFUSE_ABOVE, WARN_ABOVE

__all__ = ["REFUSE_ABOVE", "WARN_ABOVE", "Answer", "NotDecodable", "Scheme", "load"]
