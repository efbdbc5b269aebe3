"""How a scheme prints, as text and as Markdown with LaTeX."""

from typing import TYPE_CHECKING

import numpy as np

from . import bounds, notation

if TYPE_CHECKING:
    from .scheme import Scheme

MOST_WORKERS, MOST_ROWS, MOST_TERMS = 12, 3, 8  # that a display spells out


def text(scheme: "Scheme") -> str:
    return "\n".join(_sentences(scheme))


def markdown(scheme: "Scheme") -> str:
    rows = []
    for n, datasets in list(scheme.assignment.items())[:MOST_WORKERS]:
        holds = f"${notation.dataset_names(datasets)}$" if datasets else "nothing"
        rows.append([str(n), holds, sends(scheme, n)])
    rows += [["…"] * 3] * (scheme.N > MOST_WORKERS)
    table = notation.table(["worker", "holds", "sends"], rows)
    legend = r"Each $\ast$ is a long number; `encoder(n)` has them all." * (r"\ast" in table)
    summary = " ".join(_sentences(scheme)).replace("2^31 - 1", "2³¹ − 1")
    return f"{summary}\n\n{table}\n\n{legend}".strip()


def sends(scheme: "Scheme", n: int) -> str:
    """Worker n's combinations, or their count where they would not fit a table."""
    count, field = scheme._rows[n - 1], scheme._field
    if not count:
        return "nothing"
    if count > MOST_ROWS or len(scheme.assignment[n]) * scheme.split > MOST_TERMS:
        length = f"L/{scheme.split}" if scheme.split > 1 else "L"
        return f"{count} combination{'s' * (count > 1)} of length ${length}$"
    names = notation.message_names(scheme.K, scheme.split)
    lines = []
    for i, row in enumerate(scheme._code.encoder(n - 1, np.arange(scheme.K)).tolist(), 1):
        total = notation.combination((notation.number(x, field.prime, True) for x in row), names)
        lines.append(f"$X_{{{n}{f',{i}' * (count > 1)}}} = {total}$")
    return "<br>".join(lines)


def _sentences(scheme: "Scheme") -> list[str]:
    sizes = scheme.K, scheme.N, scheme.Nr, scheme.Kc
    return [
        f"Scheme for (K, N, Nr, Kc) = {sizes} over {scheme._field.name}: {scheme.construction}.",
        f"Cost {scheme.cost}, with M = {scheme.M} and split {scheme.split}.",
        f"For a generic F, the paper's scheme costs {bounds.achievable(*sizes)} and the converse "
        f"at the least M is {bounds.converse(*sizes)}.",
        repr(scheme.report) if scheme.report else "Not verified when it was made.",
    ]
