"""Linear and integer programs with named unknowns, solved by SciPy's HiGHS.

A linear expression is stored as a row of coefficients, one for each unknown of the program. So an
unknown is a unit row, expressions add and scale as arrays do, and a 2-D array holds several
expressions. The value of an expression at a solution is `expression @ solution.x`.

>>> x, y = unknowns(1, 1)
>>> solution = minimise(x + y, [at_least(x + 2 * y, 3), at_most(y, 1)])
>>> round(solution.fun)
2
"""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .algebra import Array
from .progress import progress


class Constraint(NamedTuple):
    """Linear constraints low ≤ expression ≤ high, with a row of coefficients per expression."""

    expressions: Array
    low: ArrayLike
    high: ArrayLike


def unknowns(*counts: int) -> list[Array]:
    """Create all the unknowns of a linear program, and return one array for each count.

    Each array has that many rows, one for each of its unknowns. An unknown's row is its vector of
    coefficients: 1 at its own position and 0 elsewhere. No unknown can be negative.
    """
    unit_rows = np.eye(sum(counts))
    return np.split(unit_rows, np.cumsum(counts)[:-1])


def at_least(expressions: Array, low: ArrayLike) -> Constraint:
    return Constraint(expressions, low, high=np.inf)


def at_most(expressions: Array, high: ArrayLike) -> Constraint:
    return Constraint(expressions, low=-np.inf, high=high)


def exactly(expressions: Array, value: ArrayLike) -> Constraint:
    return Constraint(expressions, low=value, high=value)


def minimise(
    goal: Array, constraints: Iterable[Constraint], integers: Iterable[Array] = (), **options: Any
) -> Any:
    """Minimise the linear expression `goal` under the constraints, with SciPy's `milp`.

    An expression is a row with a coefficient for each unknown. `integers` lists the arrays of
    unknowns that must be integers, and `options` go to `milp`. Returns SciPy's result, whose `x` is
    None if no solution was found.
    """
    integrality = np.zeros(goal.size)
    for stack in integers:
        integrality += stack.sum(axis=0)

    def solve() -> Any:
        from scipy.optimize import LinearConstraint, milp  # slow to import, and seldom needed

        rows = [LinearConstraint(*constraint) for constraint in constraints]
        return milp(goal.ravel(), constraints=rows, integrality=integrality, options=options)

    return in_own_thread(solve)


def in_own_thread(solve: Callable[[], Any]) -> Any:
    """Return `solve()`, computed in a new thread, and show a progress bar if it takes long.

    The solver HiGHS keeps helper threads for as long as its calling thread lives. A forked child
    process would inherit the record of those threads but not the threads, and wait for ever.

    HiGHS also cannot be interrupted. With a thread, Ctrl-C ends the caller's wait at once, while
    the computation runs on and its result is dropped. The import of SciPy belongs inside `solve`,
    where Ctrl-C cannot leave SciPy half imported.
    """
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(solve())
        except BaseException as error:
            outcome.set_exception(error)

    def seconds() -> Iterator[None]:
        while not wait([outcome], timeout=1).done:
            yield

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    for _ in progress(seconds(), "solving"):
        pass
    thread.join()
    return outcome.result()
