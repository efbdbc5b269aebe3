"""One round: start every worker, and fetch answers as soon as those at hand decode."""

import time
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from itertools import combinations, islice
from typing import Any

from ..notation import braces
from ..scheme import REFUSE_ABOVE, WARN_ABOVE, Answer, NotDecodable, Scheme
from ..scheme.assignment import mask
from .crew import TICK, Crew
from .link import Absent, Failed

STALLED = 2.0  # seconds after which a spare answer is fetched in place of one that does not come
SUBSETS = 32  # of the answers at hand, the latest first, that are tried after a refusal


@dataclass(frozen=True, eq=False)
class Result:
    """What `Master.run` returns."""

    value: Any  # F times the messages
    workers: tuple[int, ...]  # whose answers were used
    seconds: float
    symbols: int  # received
    failures: dict[int, str]  # the workers known by then to have raised or be lost, and why
    arrivals: dict[int, float]  # seconds until each answer was ready, for those that were


class Round:
    """A worker goes from computing to `ready`, and if needed on to `asked` and `fetched`."""

    def __init__(self, scheme: Scheme, crew: Crew, arguments: bytes, timeout: float) -> None:
        self.scheme, self.crew, self.arguments = scheme, crew, arguments
        self.timeout, self.start = timeout, time.monotonic()
        self.jobs: dict[int, Future[Any]] = {}  # each computes an answer, or fetches a ready one
        self.ready: dict[int, Any] = {}  # Dask futures, in order of arrival
        self.fetched: dict[int, Answer] = {}
        self.errors: dict[int, Failed] = {}
        self.arrivals: dict[int, float] = {}
        self.asked: dict[int, float] = {}  # when each fetch began
        self.slowest_fetch = 0.0
        self.refused: dict[tuple[int, ...], str] = {}  # sets that should have sufficed, and why not

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.start

    def play(self) -> Result:
        try:
            while True:
                self.crew.look()
                self._collect()
                self._compute()
                if result := self._decode():
                    return result
                self._fetch()
                self._check_hope()
                wait(self.jobs.values(), min(TICK, self.timeout - self.elapsed), FIRST_COMPLETED)
        finally:  # keep no future, or a traceback would keep its data on the workers
            while self.jobs:
                self.jobs.popitem()[1].cancel()
            self.ready.clear()

    def _collect(self) -> None:
        for n in [n for n, job in self.jobs.items() if job.done()]:
            job = self.jobs.pop(n)
            error = Failed("was lost in mid-round") if job.cancelled() else job.exception()
            if error is not None:
                self.errors[n] = error if isinstance(error, Failed) else Failed(f"failed: {error}")
                self.errors[n].__traceback__ = None  # its frames would keep datasets alive
                self.ready.pop(n, None)
            elif n not in self.ready:
                self.ready[n], self.arrivals[n] = job.result(), self.elapsed
            else:
                self.fetched[n] = job.result()
                self.slowest_fetch = max(self.slowest_fetch, self.elapsed - self.asked[n])

    def _compute(self) -> None:
        """Start the workers: all of them at first, and later the absent ones that are back."""
        for n, link in self.crew.links.items():
            if isinstance(self.errors.get(n), Absent) and not link.down:
                del self.errors[n]
            if n not in self.jobs and n not in self.ready and n not in self.errors:
                self.jobs[n] = self.crew.submit(self.crew.compute(n, self.arguments))

    def _decode(self) -> Result | None:
        """Over the reals, the messages' scales may spoil some answers: then try without them."""
        tolerance = WARN_ABOVE if self.jobs else REFUSE_ABOVE  # rather wait than lose digits
        subsets = islice(combinations(reversed(self.fetched), self.scheme.Nr), SUBSETS)
        for used in (tuple(sorted(workers)) for workers in (self.fetched, *subsets)):
            if used not in self.refused and self._suffice(used, tolerance):
                try:
                    return self._result(used, self.scheme.decode([self.fetched[n] for n in used]))
                except NotDecodable as refusal:
                    self.refused[used] = str(refusal)
        return None

    def _suffice(self, workers: Collection[int], tolerance: float) -> bool:
        return bool(workers) and self.scheme.code.error(mask(workers, self.scheme.N)) <= tolerance

    def _result(self, used: tuple[int, ...], value: Any) -> Result:
        symbols = sum(answer.symbols.size for answer in self.fetched.values())
        failures = {n: str(error) for n, error in sorted(self.errors.items())}
        return Result(value, used, self.elapsed, symbols, failures, self.arrivals)

    def _fetch(self) -> None:
        """Fetch the earliest answers that decode, passing over stalls; after a refusal, all."""
        overdue = self.elapsed - STALLED - 4 * self.slowest_fetch
        usable = [n for n in self.ready if n not in self.jobs or self.asked[n] > overdue]
        computing = self.jobs.keys() - self.ready.keys()
        tolerance = WARN_ABOVE if computing else REFUSE_ABOVE
        counts = range(min(self.scheme.Nr, len(usable)), len(usable) + 1)
        enough = (usable[:count] for count in counts if self._suffice(usable[:count], tolerance))
        for n in usable if self.refused else next(enough, ()):
            if n not in self.asked:
                self.asked[n] = self.elapsed
                self.jobs[n] = self.crew.submit(self.crew.links[n].fetch(self.ready[n]))

    def _check_hope(self) -> None:
        """Raise if no answers that may still come can decode, or if the time is up."""
        left = set(self.crew.links) - set(self.errors)
        causes = "".join(f"; worker {n} {error}" for n, error in sorted(self.errors.items()))
        raised = next((error.__cause__ for error in self.errors.values() if error.__cause__), None)
        if self.refused and not self.jobs:
            raise NotDecodable(self.refused[max(self.refused, key=len)] + causes, left) from raised
        if (self.errors or not self.jobs) and not self._suffice(left, REFUSE_ABOVE):
            text = f"the workers that are left, {braces(left)}, cannot decode"
            raise NotDecodable(f"{text}{causes}", left) from raised
        if self.elapsed >= self.timeout:
            text = f"no decoding within {self.timeout:g} s: workers {braces(self.jobs)}"
            raise TimeoutError(f"{text} have not answered{causes}") from raised
