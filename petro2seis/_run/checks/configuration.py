"""The checks on what the configuration leaves open: its baseline and its guesses."""

import re

from petro2seis._chain.definitions import is_what_if_on_history
from petro2seis._config.config import Config
from petro2seis._results.scenario import WITHOUT_SCENARIO, Scenario
from petro2seis._run.checks.outcome import CheckOutcome

_MARK = re.compile(r"\s#.*\bGUESS\b")


def baseline(scenario: Scenario) -> CheckOutcome | None:
    """The date or state that differences start from."""
    inputs, start = scenario.inputs, scenario.baseline_title
    looks_back = any(field.baseline for field in scenario.builder.fields)
    if not start or not (scenario.baseline_builder or looks_back or len(inputs.dates) > 1):
        return None
    is_named = "baseline" in scenario.config.input.model_fields_set
    passed = is_named or inputs.time is None or inputs.baseline_date in inputs.dates
    message = f"differences start from {start}."
    config = scenario.config
    if (
        inputs.time
        and config.has_what_ifs
        and (not inputs.has_history or is_what_if_on_history(config))
    ):
        message = f"differences start from {start}, in {WITHOUT_SCENARIO}."
    if not passed:
        message += (
            " That is the input's first date, and is not among the result's. Set input.baseline "
            "to the date that you mean."
        )
    return CheckOutcome("baseline", start, passed, message)


def guesses(config: Config) -> CheckOutcome:
    """The keys whose lines are still marked GUESS, and that no override has set."""
    document = config.document
    lines = enumerate((document.text or "").splitlines(), start=1)
    marked = {str(number) for number, line in lines if _MARK.search(line)}
    by_line: dict[str, str] = {}
    for key in sorted(document.origins, key=len):  # a line's mark is of its outermost key
        number = document.origins[key].rpartition(", line ")[2]
        if number in marked:
            by_line.setdefault(number, ".".join(key))
    keys = [by_line[number] for number in sorted(by_line, key=int)]
    message = "no key is marked GUESS."
    if keys:
        message = f"still marked GUESS: {', '.join(keys)}. Settle each, and remove its mark."
    return CheckOutcome("guesses", keys, not keys, message)
