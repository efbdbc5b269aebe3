"""The executable companion to "Distributed Linearly Separable Computation".

To see how the paper works, read `dlsc.paper`, which is a small library by itself. The rest of the
package is built on it. `paper_scheme` builds the paper's scheme for a demand, and `design` also
tries our own constructions and picks the cheapest. Both return a `Scheme`, which encodes, decodes
and checks its inputs and results. `Master` runs a scheme on worker processes.

>>> import dlsc
>>> scheme = dlsc.design([[1, 1, 1], [1, 2, 3]], N=3, Nr=2, field="integer")
>>> X = scheme.encode_all([10, 20, 30])
>>> scheme.decode([X[3], X[1]]).tolist()
[60, 140]
"""

from . import baselines, bounds, paper
from .certificate import certify
from .cluster.master import Master
from .scheme import Answer, NotDecodable, Scheme, load
from .scheme.errors import AccuracyWarning
from .scheme.paper_scheme import paper_scheme
from .search.design import design

__all__ = [
    "AccuracyWarning",
    "Answer",
    "Master",
    "NotDecodable",
    "Scheme",
    "baselines",
    "bounds",
    "certify",
    "design",
    "load",
    "paper",
    "paper_scheme",
]
