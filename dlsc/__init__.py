"""The executable companion to "Distributed Linearly Separable Computation".

>>> import dlsc
>>> scheme = dlsc.design([[1, 1, 1], [1, 2, 3]], N=3, Nr=2)
>>> X = scheme.encode_all([10, 20, 30])
>>> scheme.decode([X[3], X[1]]).tolist()
[60, 140]
"""

from . import bounds
from .cluster.master import Master
from .constructions import baselines
from .constructions.design import design
from .constructions.paper import paper_scheme
from .errors import NotDecodable
from .scheme import Answer, Scheme

__all__ = [
    "Answer",
    "Master",
    "NotDecodable",
    "Scheme",
    "baselines",
    "bounds",
    "design",
    "paper_scheme",
]
