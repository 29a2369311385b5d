"""The compiled driver: gather a block of cells, run the loops, check, scatter.

It works on addresses, not arrays, which spares numba's reference counts and half the compile time.
layouts.py describes the tables that it reads.
"""

from math import nan
from typing import Any

from petro2seis._engine.cache import compiled, kernel
from petro2seis._engine.layouts import (
    NO_ROW,
    Entries,
    FoundEntry,
    StepEntry,
    array_at,
    check_at,
    found_at,
    row_at,
    screen_at,
    step_at,
)
from petro2seis._engine.llvm import doubles, integers, prefetch, shorts, singles
from petro2seis._engine.llvm_loops import call_loop
from petro2seis._engine.loops import BLOCK, LANES

LARGEST = 3e38  # what float32 holds
ALL_CELLS = 0  # in place of the address of a list of cells

# The state of a cell. All but a good one are NaN in the outputs.
_GOOD, _MISSING, _INVALID, _MASKED = 0, 1, 2, 3
_CACHE_LINE = 64  # bytes

# Where each part of the driver's own memory starts, in bytes. The arguments of a loop come last.
_STATES, _FLAGS, _BLANKED, _ARGUMENTS = 0, 2 * BLOCK, 8 * BLOCK, 16 * BLOCK


def workspace_size(arguments: int) -> int:
    """The doubles that the driver needs for itself, if no loop has more arguments than this."""
    return _ARGUMENTS // 8 + arguments


@kernel
def _values(row: int) -> Any:
    return doubles(row_at(row, 0).values)


@kernel
def _gather(values: Any, per_cell: bool, row: Any, cells: int, start: int, n: int) -> None:
    if cells != ALL_CELLS or not per_cell:
        for i in range(n):
            row[i] = values[integers(cells)[start + i] if per_cell else 0]
    else:
        for i in range(n):
            row[i] = values[start + i]


@kernel
def _scatter(row: Any, values: Any, cells: int, start: int, n: int) -> None:
    if cells != ALL_CELLS:
        for i in range(n):
            values[integers(cells)[start + i]] = row[i]
    else:
        for i in range(n):
            values[start + i] = row[i]


@kernel
def _any_outside(row: Any, low: float, high: float, n: int) -> bool:
    """NaN counts as outside. The loop has no early exit, so that it vectorises."""
    inside = True
    for i in range(n):
        inside &= (row[i] >= low) & (row[i] <= high)
    return not inside


@kernel
def _fetch_ahead(arrays: Entries, first: int, count: int) -> None:
    """Ask for cells that are needed later, so that memory is read while the loops compute."""
    for a in range(arrays.size):
        array = array_at(arrays.address, a)
        if array.per_cell:
            address = array.address + array.item_size * first
            end = address + array.item_size * count
            while address < end:
                prefetch(address)
                address += _CACHE_LINE


@kernel
def _load(inputs: Entries, cells: int, start: int, n: int, padded: int) -> None:
    """Bring n cells of each input into its row, and repeat the first of them up to `padded`."""
    for a in range(inputs.size):
        array = array_at(inputs.address, a)
        row = row_at(array.row, 0)
        if array.item_size == 8 and array.per_cell and cells == ALL_CELLS and n == padded:
            row.values = array.address + 8 * start  # the loops read it where it lies
            continue
        row.values = row.room
        room = doubles(row.room)
        if array.item_size == 4:
            _gather(singles(array.address), array.per_cell, room, cells, start, n)
        else:
            _gather(doubles(array.address), array.per_cell, room, cells, start, n)
        for i in range(n, padded):
            room[i] = room[0]


@kernel
def _run(step: StepEntry, arguments: int, n: int) -> None:
    """Run one loop. A clip that would change nothing hands its input on."""
    rows = integers(step.rows)
    result = row_at(rows[0], 0)
    if step.is_clip and not _any_outside(_values(rows[1]), step.low, step.high, n):
        result.values = row_at(rows[1], 0).values
        return
    result.values = result.room
    for a in range(step.row_count):
        integers(arguments)[a] = row_at(rows[a], 0).values
    call_loop(step.loop, n, arguments)


@kernel
def _screen(screens: Entries, n: int) -> tuple[bool, bool]:
    """Whether any value of the block is outside its range, and whether any is not even finite."""
    unusual = undefined = False
    for s in range(screens.size):
        screen = screen_at(screens.address, s)
        if (
            screen.clip_result != NO_ROW
            and row_at(screen.clip_result, 0).values == row_at(screen.clip_input, 0).values
        ):
            continue
        values = _values(screen.row)
        if _any_outside(values, screen.low, screen.high, n):
            unusual = True
            undefined = undefined or _any_outside(values, -LARGEST, LARGEST, n)
    return unusual, undefined


@kernel
def _applies(when: int, i: int) -> bool:
    return when == NO_ROW or _values(when)[i] > 0.0


@kernel
def _lacks_an_input(inputs: Entries, i: int) -> bool:
    for a in range(inputs.size):
        stored = _values(array_at(inputs.address, a).row)[i]
        if stored != stored:
            return True
    return False


@kernel
def _record(found: FoundEntry, position: int, value: float) -> None:
    if found.cells == 0:
        found.first = position
    found.cells += 1
    found.least = value if value < found.least else found.least
    found.greatest = value if value > found.greatest else found.greatest


@kernel
def _mark_undefined(
    checks: Entries, results: Entries, inputs: Entries, states: Any, n: int
) -> None:
    """NaN in a required value is missing if the file has none there. Any other is invalid."""
    for c in range(checks.size):
        check = check_at(checks.address, c)
        if not check.required:
            continue
        values = _values(check.tested)
        for i in range(n):
            if values[i] != values[i] and states[i] != _MISSING and _applies(check.when, i):
                states[i] = _MISSING if _lacks_an_input(inputs, i) else _INVALID
    for r in range(results.size):
        values = _values(integers(results.address)[r])
        for i in range(n):
            if states[i] == _GOOD and not abs(values[i]) <= LARGEST:
                states[i] = _INVALID


@kernel
def _apply_checks(checks: Entries, found: int, states: Any, flags: Any, start: int, n: int) -> None:
    """Count, flag and perhaps mask the cells that are outside the range of each check."""
    for c in range(checks.size):
        check = check_at(checks.address, c)
        values, low, high = _values(check.tested), check.low, check.high
        if not _any_outside(values, low, high, n):
            continue
        for i in range(n):
            outside = values[i] < low or values[i] > high
            if outside and states[i] != _MISSING and _applies(check.when, i):
                _record(found_at(found, c), start + i, _values(check.reported)[i])
                flags[i] |= check.flag
                if check.masks:
                    states[i] = _MASKED


@kernel
def _store(
    outputs: Entries, unusual: bool, states: Any, blanked: Any, cells: int, start: int, n: int
) -> None:
    """Copy each output from its row. In an unusual block, only the good cells keep a value."""
    for a in range(outputs.size):
        array = array_at(outputs.address, a)
        values = _values(array.row)
        if unusual:
            for i in range(n):
                value = values[i]
                blanked[i] = value if states[i] == _GOOD else nan
            values = blanked
        if array.item_size == 4:
            _scatter(values, singles(array.address), cells, start, n)
        else:
            _scatter(values, doubles(array.address), cells, start, n)


@compiled
def drive(
    size: int,
    cells: int,
    inputs: Entries,
    steps: Entries,
    screens: Entries,
    checks: Entries,
    results: Entries,
    outputs: Entries,
    found: int,
    all_flags: int,
    invalid_flag: int,
    workspace: int,
) -> None:
    """Convert the `size` cells listed at `cells`, or the first ones if that is ALL_CELLS.

    `results` lists the rows that have to be finite. `found` has an entry for each check, then one
    for the missing cells and one for the invalid ones.
    """
    states, flags = shorts(workspace + _STATES), shorts(workspace + _FLAGS)
    missing, invalid = found_at(found, checks.size), found_at(found, checks.size + 1)
    share = (BLOCK // max(steps.size, 1) // 16 + 1) * 16  # cells to fetch beside each loop
    unusual = True
    for start in range(0, size, BLOCK):
        n = min(BLOCK, size - start)
        padded = (n + LANES - 1) // LANES * LANES
        _load(inputs, cells, start, n, padded)
        for s in range(steps.size):
            if cells == ALL_CELLS and s * share < BLOCK:
                _fetch_ahead(inputs, start + BLOCK + s * share, share)
                _fetch_ahead(outputs, start + s * share, share)
            _run(step_at(steps.address, s), workspace + _ARGUMENTS, padded)

        if unusual:  # the block before left marks
            for i in range(BLOCK):
                states[i], flags[i] = _GOOD, 0
        unusual, undefined = _screen(screens, padded)
        if undefined:
            _mark_undefined(checks, results, inputs, states, n)
        if unusual:
            _apply_checks(checks, found, states, flags, start, n)
        if undefined:
            for i in range(n):
                if states[i] == _MISSING:
                    _record(missing, start + i, 0.0)
                elif states[i] == _INVALID:
                    _record(invalid, start + i, 0.0)
                    flags[i] |= invalid_flag

        _store(outputs, unusual, states, doubles(workspace + _BLANKED), cells, start, n)
        _scatter(flags, shorts(all_flags), cells, start, n)
