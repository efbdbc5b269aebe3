"""Write the summary that a scheme shows when it is printed or displayed in a notebook."""

import re
from fractions import Fraction

from .. import notation
from ..bounds.surplus import without_solver
from ..paper.theorems import achievable, least_M
from .code import Code
from .verification import Report

WORKERS_SHOWN, ROWS_SHOWN, TERMS_SHOWN = 12, 3, 8


def text(code: Code, construction: str, lower_bound: Fraction, report: Report | None) -> str:
    """Summarise a scheme in plain text: its parameters, its cost and whether it decodes.

    `report` is the result of testing sets of Nr workers, or None if none were tested. A failure is
    stated first, and the cost is compared with lower bounds only if the test passed. `lower_bound`
    is the bound for this F on this assignment.
    """
    sizes = code.K, code.N, code.Nr, code.Kc
    field = "the integers" if code.demand.sense == "integer" else code.field.name
    what = f"Scheme for (K, N, Nr, Kc) = {sizes} over {field}: {construction}."
    costs = f"Cost {code.cost}, with M = {code.M} and split {code.split}."
    if report is None:
        return f"{what}\n{costs}\nNot verified: call verify()."
    if not report.ok:
        return f"This scheme fails. {report}\n{what}\n{costs}"
    if code.cost == lower_bound:
        costs += " No code for this F on this assignment costs less."
    return f"{what}\n{costs}\n{_beside_generic(code)}\n{report}"


def _beside_generic(code: Code) -> str:
    """Return a sentence that compares a code's cost with a lower bound for a generic F.

    The bound is for the same parameters and computation cost M. It is the best one that needs no
    linear program, so that printing a scheme is quick.
    """
    K, N, Nr, Kc = code.K, code.N, code.Nr, min(code.Kc, code.K)
    M = max(code.M, least_M(K, N, Nr))  # a dataset that F does not use may have fewer holders
    converse = without_solver(K, N, Nr, Kc, M)
    papers = f"the paper's scheme costs {achievable(K, N, Nr, Kc)}"
    if code.cost == converse:
        return f"That is optimal for a generic F at M = {M}; {papers}."
    if code.cost < converse:
        return f"This F is cheaper than a generic one, which needs {converse} or more at M = {M}."
    return f"A generic F needs {converse} or more at M = {M}, and for it {papers}."


def verbatim(name: str) -> str:
    """Return Markdown that shows a construction's name literally.

    A name that was loaded from a file may contain any characters, so an unusual one is set as code.
    """
    if re.fullmatch(r"[A-Za-z0-9 ,'/-]*", name):
        return name
    longest_run = max(map(len, re.findall("`+", name)), default=0)
    fence = "`" * (longest_run + 1)
    return f"{fence} {' '.join(name.split())} {fence}"


def markdown(code: Code, summary: str) -> str:
    """Return Markdown with the summary, and a table of what each worker holds and sends."""
    rows = []
    for n in range(1, min(code.N, WORKERS_SHOWN) + 1):
        rows.append([str(n), notation.dataset_names(code.assignment[n]), sends(code, n)])
    if code.N > WORKERS_SHOWN:
        rows.append(["…", "…", "…"])
    table = notation.table(["worker", "holds", "sends"], rows)

    parts = [summary.replace("\n", " ").replace("2^31 - 1", "$2^{31} - 1$"), table]
    if r"\ast" in table:
        parts.append(r"Each $\ast$ is a long number; `encoder(n)` has them all.")
    return "\n\n".join(parts)


def sends(code: Code, n: int) -> str:
    """Write the combinations that worker n sends as LaTeX formulas, one on each line.

    If they would not fit in a table, say only how many they are and how long.
    """
    count = code.counts[n - 1]
    if not count:
        return "nothing"
    terms = len(code.assignment[n]) * code.split
    if count > ROWS_SHOWN or terms > TERMS_SHOWN:
        noun = "combination" if count == 1 else "combinations"
        length = "L" if code.split == 1 else f"L/{code.split}"
        return f"{count} {noun} of length ${length}$"

    names = notation.message_names(code.K, code.split)
    lines = []
    for i, row in enumerate(code.rows(n).tolist(), 1):
        coefficients = [notation.number(x, code.field.prime, hide=True) for x in row]
        index = f"{n}" if count == 1 else f"{n},{i}"
        lines.append(f"$X_{{{index}}} = {notation.combination(coefficients, names)}$")
    return "\n".join(lines)
