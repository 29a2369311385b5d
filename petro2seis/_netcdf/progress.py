"""Progress: a bar on a terminal, and plain lines in a batch log."""

import logging
import sys
import time
from datetime import timedelta
from typing import Any, Self

from petro2seis._base.errors import log
from petro2seis._base.wording import counted

# Seconds between lines: a tenth of the time so far, within these limits.
_SOONEST, _LATEST = 5.0, 300.0


class Progress:
    """Counts `total` cells, of which `start` were finished by an earlier run."""

    def __init__(
        self, label: str, total: int, *, start: int = 0, show: bool = True, workers: int = 0
    ) -> None:
        self._workers = f" on {counted(workers, 'worker')}" if workers else ""
        self._label, self._total, self._start = label, total, start
        self._done: float = start
        self._show = show and total > start and log.isEnabledFor(logging.INFO)
        self._began = self._said = time.monotonic()
        # The first block also waits for imports and compiling, so the rate counts from its end.
        self._first: tuple[float, float] | None = None
        self._bar: Any = None

    def __enter__(self) -> Self:
        if self._show and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(
                desc=self._label,
                total=self._total,
                initial=self._start,
                unit=" cells",
                unit_scale=True,
                dynamic_ncols=True,
                smoothing=0,
            )
        elif self._show:
            self._say(f"{self._total - self._start:,} cells to do{self._workers}")
        return self

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        if self._bar is not None:
            if error is None:
                self._bar.n = self._total
            self._bar.leave = error is None
            self._bar.close()
        elif self._show and error is None:
            self._done = self._total
            self._report(self._began, self._start)

    def advance(self, cells: float) -> None:
        """Count more cells as done, and say so if it is time to."""
        self._done += cells
        now = time.monotonic()
        due = now - self._said >= min(max((now - self._began) / 10, _SOONEST), _LATEST)
        if self._bar is not None:
            self._bar.update(int(self._done) - self._bar.n)
        elif self._first is None:
            self._first, self._said = (now, self._done), now
        elif self._show and due and round(self._done) < self._total:
            self._said = now
            self._report(*self._first)

    def _report(self, since: float, done_then: float) -> None:
        now = time.monotonic()
        spent, rate = now - self._began, (self._done - done_then) / max(now - since, 1e-6)
        left = _clock((self._total - self._done) / rate) if rate else "unknown time"
        speed = f"{rate / 1e6:.3g} million" if rate >= 1e6 else f"{rate:,.0f}"
        self._say(
            f"{int(100 * self._done / self._total)}% of {self._total:,} cells, "
            f"{speed} cells/s, {_clock(spent)} spent, {left} left"
        )

    def _say(self, text: str) -> None:
        log.info("%s %s: %s", time.strftime("%Y-%m-%d %H:%M:%S"), self._label, text)


def _clock(seconds: float) -> str:
    return str(timedelta(seconds=round(seconds)))
