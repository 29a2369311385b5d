"""The summary for programs: what became of each output of a run."""

import contextlib
import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from petro2seis._base.target import check_target, replacing
from petro2seis._run.checks.outcome import CheckOutcome, worst_of_each
from petro2seis._run.checks.strict import ChecksFailed


class SummaryFile:
    """Every output has an entry, so that a run cut short cannot pass for a whole one."""

    def __init__(self, path: Path | None, outputs: Iterable[Path]) -> None:
        self._path = path and path.expanduser()
        self._entries: dict[Path, dict[str, Any]] = {
            output: {"path": str(output), "status": "not started"} for output in outputs
        }
        self._earlier = _read(self._path) if self._path else None
        self._is_news = False
        self._checks: dict[Path, list[CheckOutcome]] = {}

    def check(self, inputs: Iterable[Path], *, overwrite: bool, resume: bool) -> None:
        """To resume is to replace an earlier summary, but no other file."""
        if self._path:
            overwrite = overwrite or (resume and self._earlier is not None)
            check_target(self._path, overwrite=overwrite, inputs=[*inputs, *self._entries])

    def _note(self, output: Path, status: str, **facts: Any) -> None:
        self._entries[output] = {"path": str(output), "status": status, **facts}
        self._is_news = True

    @contextlib.contextmanager
    def attempt(self, output: Path) -> Iterator[None]:
        """Around the writing of a file, so that a failure or a stop is recorded."""
        self._note(output, "stopped")  # which stands after Ctrl-C or SIGTERM
        try:
            yield
        except Exception as error:
            self._note(output, "failed", error=str(error))
            if isinstance(error, ChecksFailed):
                self.note_checks(output, error.outcomes)
            raise

    def note_checks(self, output: Path, outcomes: list[CheckOutcome]) -> None:
        """Add its checks to what is recorded of a file."""
        self._checks[output] = outcomes
        self._entries[output]["checks"] = [outcome.as_json() for outcome in outcomes]
        self._is_news = True

    @property
    def checks(self) -> list[CheckOutcome]:
        """Each check at its worst over the files."""
        return worst_of_each(outcome for own in self._checks.values() for outcome in own)

    def note_finished(self, output: Path, identity: str, **facts: Any) -> None:
        """Record a file that this run has written."""
        size = output.stat().st_size
        self._note(output, "finished", run_fingerprint=identity or None, bytes=size, **facts)

    def note_finished_earlier(self, output: Path, identity: str) -> None:
        """Its counts were made as it was written, so they are kept from that run's summary."""
        self._note(output, "finished earlier")
        for entry in self._earlier or []:
            if entry.get("run_fingerprint") == identity and entry.get("path") == str(output):
                self._entries[output] = entry | self._entries[output]

    def write(self) -> None:
        """Write the summary, if one is asked for and anything has happened."""
        if self._path and self._is_news:
            checks = [outcome.as_json() for outcome in self.checks]
            summary = {"outputs": [*self._entries.values()], "checks": checks}
            with replacing(self._path) as draft:
                draft.write_text(json.dumps(summary, indent=1) + "\n", "utf-8")


def _read(path: Path) -> list[dict[str, Any]] | None:
    """The entries of a summary; None for any other file, which may be huge."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            text = file.read(1)
            if text == b"{":
                text += file.read()
        return [dict(entry) for entry in json.loads(text)["outputs"]] if text else []
    except (OSError, ValueError, KeyError, TypeError):
        return None
