"""Which outcomes and warnings end a run."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from petro2seis._base.caller import argument
from petro2seis._base.errors import InputError, InputWarning, raise_all
from petro2seis._run.checks.outcome import CheckOutcome


class ChecksFailed(InputError):
    """The result is refused. `outcomes` holds every check that was made."""

    def __init__(self, message: str, outcomes: Iterable[CheckOutcome] = ()) -> None:
        super().__init__(message)
        self.outcomes = list(outcomes)


@dataclass
class Strictness:
    """Whether a run is strict, and if so the warnings that it has given."""

    is_strict: bool = False
    warned: list[str] = field(default_factory=list)

    def enforce(self, outcomes: list[CheckOutcome]) -> None:
        """Raise ChecksFailed for a fatal outcome; or, if strict, for any failure or warning."""
        failed = [each for each in outcomes if not each.passed]
        failed = [each for each in failed if self.is_strict or each.is_fatal]
        faults = [f"the check {each.name} failed: {each.message}" for each in failed]
        faults += [f"warning: {text}" for text in self.warned]
        advice = f"{argument('strict', True)} allows no warning and no failed check."
        try:
            raise_all(faults, advice if self.is_strict else "")
        except InputError as error:
            refusal = ChecksFailed(str(error), outcomes)
            refusal.faults = error.faults
            raise refusal from None


@contextmanager
def strictness(is_strict: bool) -> Iterator[Strictness]:
    """If strict, the warnings given inside are noted as well as shown, whatever their filters."""
    noted = Strictness(is_strict)
    if not is_strict:
        yield noted
        return
    with warnings.catch_warnings(action="always", category=InputWarning):
        usual = warnings.showwarning

        def show(
            message: Warning | str, category: type[Warning], *args: Any, **kwargs: Any
        ) -> None:
            if issubclass(category, InputWarning):
                noted.warned.append(str(message))
            usual(message, category, *args, **kwargs)

        warnings.showwarning = show
        yield noted
