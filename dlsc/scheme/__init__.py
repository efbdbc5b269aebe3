"""`Scheme` wraps a code of `dlsc.paper` or `dlsc.beyond`, and checks its inputs and its results.

A `Scheme` reads what its user passes, and hands it to its `Code`, which holds the assignment and
the coefficients. The work is done in four folders:

    answers/    one worker's messages    → its `Answer`
    solving/    some workers' symbols    → F·W
    checking/   the answers and that F·W → the result, a warning or an error
    saving/     a `Code`                 ↔ a JSON file

To follow the mathematics of decoding, read `Scheme.decode`, `Code.decode` and solving/decoder.py.
`Code.error` is the one place to ask whether a set of workers can decode.

`verification` asks `Code.error` about many sets, and `diagnosis` explains a set that fails.
`building` draws random codes until one passes verification, and `paper_scheme` does so for the
paper's constructions. `describe` prints a scheme. `.importlinter` gives the order of all these
modules.
"""

from ..paper.code import NotDecodable
from .answers.answer import Answer
from .scheme import Scheme, load
from .verification import REFUSE_ABOVE, WARN_ABOVE

__all__ = ["REFUSE_ABOVE", "WARN_ABOVE", "Answer", "NotDecodable", "Scheme", "load"]
