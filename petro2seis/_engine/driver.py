"""The compiled driver: gather a block of cells, run the loops, check, scatter.

It works on addresses, not arrays, which spares numba's reference counts and half the compile time.
"""

from math import nan
from typing import Any

from llvmlite import ir
from numba import types

from petro2seis._engine.cache import compiled, kernel
from petro2seis._engine.loops import BLOCK, LANES, doubles, integers, pointer_to, singles
from petro2seis._engine.maths import intrinsic

# A row is named by the address of two words: where its values lie for this block, and where its
# own room in scratch is. They differ where a copy can be spared.
#
# Each table is (address, entries) of int64. Its entries are:
#   inputs, outputs   address, bytes an item, step, row
#   steps             address of the loop, address of its list of rows, length of that, is a clip
#   screens           row, and the two rows of a clip that screens it too or 0 and 0
#   checks            row tested, row reported, row of the condition or 0, flag, masks, required
#   results           row
# `bounds` holds (low, high) for the steps, the screens and the checks in turn. A screen's are the
# narrowest that any check or result sets on its row. `found` holds (cells, first cell, least,
# greatest) for each check, then for the missing cells, then for the invalid ones.
Table = tuple[int, int]
_GOOD, _MISSING, _INVALID, _MASKED = 0, 1, 2, 3
LARGEST = 3e38  # what float32 holds


@intrinsic
def _shorts(typing: Any, address: Any) -> Any:
    return pointer_to(types.uint16)


@intrinsic
def _call(typing: Any, address: Any, n: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 2)
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])
        return context.get_dummy_value()

    return types.void(types.int64, types.int64, types.int64), emit


@intrinsic
def _prefetch(typing: Any, address: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        builder.call(hint, [builder.inttoptr(args[0], byte), word(0), word(2), word(1)])
        return context.get_dummy_value()

    return types.void(types.int64), emit


@kernel
def _values(row: int) -> Any:
    return doubles(integers(row)[0])


@kernel
def _gather(values: Any, step: int, row: Any, cells: int, start: int, n: int) -> None:
    if cells or not step:
        for i in range(n):
            row[i] = values[integers(cells)[start + i] if step else 0]
    else:
        for i in range(n):
            row[i] = values[start + i]


@kernel
def _scatter(row: Any, values: Any, cells: int, start: int, n: int) -> None:
    if cells:
        for i in range(n):
            values[integers(cells)[start + i]] = row[i]
    else:
        for i in range(n):
            values[start + i] = row[i]


@kernel
def _any_outside(row: Any, low: float, high: float, n: int) -> bool:
    inside = True
    for i in range(n):
        inside &= (row[i] >= low) & (row[i] <= high)
    return not inside


@kernel
def _fetch_ahead(arrays: Table, first: int, count: int) -> None:
    """Ask for cells that are needed later, so that memory is read while the loops compute."""
    for a in range(arrays[1]):
        entry = integers(arrays[0] + 32 * a)
        address = entry[0] + entry[1] * first
        end = address + entry[1] * entry[2] * count
        while address < end:
            _prefetch(address)
            address += 64


@kernel
def _applies(when: int, i: int) -> bool:
    return when == 0 or _values(when)[i] > 0.0


@kernel
def _record(entry: Any, position: int, value: float) -> None:
    if entry[0] == 0:
        entry[1] = position
    entry[0] += 1
    entry[2] = value if value < entry[2] else entry[2]
    entry[3] = value if value > entry[3] else entry[3]


@kernel
def _mark_undefined(checks: Table, results: Table, inputs: Table, state: Any, n: int) -> None:
    """NaN in a required value is missing if the file has none there. Any other is invalid."""
    for c in range(checks[1]):
        check = integers(checks[0] + 48 * c)
        row = _values(check[0])
        for i in range(n if check[5] else 0):
            if row[i] != row[i] and state[i] != _MISSING and _applies(check[2], i):
                state[i] = _INVALID
                for a in range(inputs[1]):
                    stored = _values(integers(inputs[0])[4 * a + 3])[i]
                    if stored != stored:
                        state[i] = _MISSING
                        break
    for r in range(results[1]):
        row = _values(integers(results[0])[r])
        for i in range(n):
            if state[i] == _GOOD and not abs(row[i]) <= LARGEST:
                state[i] = _INVALID


@kernel
def _apply_checks(
    checks: Table, bounds: Any, found: int, state: Any, bits: Any, start: int, n: int
) -> None:
    for c in range(checks[1]):
        check, low, high = integers(checks[0] + 48 * c), bounds[2 * c], bounds[2 * c + 1]
        row = _values(check[0])
        for i in range(n if _any_outside(row, low, high, n) else 0):
            if (row[i] < low or row[i] > high) and state[i] != _MISSING and _applies(check[2], i):
                _record(doubles(found + 32 * c), start + i, _values(check[1])[i])
                bits[i] |= check[3]
                if check[4]:
                    state[i] = _MASKED


@kernel
def _load(inputs: Table, cells: int, start: int, n: int, padded: int) -> None:
    for a in range(inputs[1]):
        entry = integers(inputs[0] + 32 * a)
        place = integers(entry[3])
        if entry[1] == 8 and entry[2] and not cells and n == padded:
            place[0] = entry[0] + 8 * start
            continue
        place[0] = place[1]
        row = doubles(place[1])
        if entry[1] == 4:
            _gather(singles(entry[0]), entry[2], row, cells, start, n)
        else:
            _gather(doubles(entry[0]), entry[2], row, cells, start, n)
        for i in range(n, padded):
            row[i] = row[0]


@kernel
def _run(step: Any, ends: Any, arguments: int, n: int) -> None:
    """A clip that would change nothing hands its input on."""
    rows = integers(step[1])
    target = integers(rows[0])
    if step[3] and not _any_outside(_values(rows[1]), ends[0], ends[1], n):
        target[0] = integers(rows[1])[0]
        return
    target[0] = target[1]
    for a in range(step[2]):
        integers(arguments)[a] = integers(rows[a])[0]
    _call(step[0], n, arguments)


@compiled
def drive(
    size: int,
    cells: int,
    inputs: Table,
    steps: Table,
    screens: Table,
    checks: Table,
    results: Table,
    outputs: Table,
    bounds: int,
    found: int,
    flags: int,
    invalid_flag: int,
    spare: int,
) -> None:
    """Convert the `size` cells listed at `cells`, or the first ones if that is 0.

    `spare` is room for two rows of doubles, and then for the arguments of any one loop.
    """
    state, bits, blanked = _shorts(spare), _shorts(spare + 2 * BLOCK), doubles(spare + 8 * BLOCK)
    share = (BLOCK // max(steps[1], 1) // 16 + 1) * 16  # cells to fetch beside each loop
    unusual = True
    for start in range(0, size, BLOCK):
        n = min(BLOCK, size - start)
        padded = (n + LANES - 1) // LANES * LANES
        _load(inputs, cells, start, n, padded)
        for s in range(steps[1]):
            if not cells and s * share < BLOCK:
                _fetch_ahead(inputs, start + BLOCK + s * share, share)
                _fetch_ahead(outputs, start + s * share, share)
            _run(integers(steps[0] + 32 * s), doubles(bounds + 16 * s), spare + 16 * BLOCK, padded)

        for i in range(BLOCK if unusual else 0):  # only such a block leaves marks
            state[i], bits[i] = _GOOD, 0
        unusual = undefined = False
        for s in range(screens[1]):
            screen, ends = integers(screens[0] + 24 * s), doubles(bounds + 16 * (steps[1] + s))
            if screen[1] and integers(screen[1])[0] == integers(screen[2])[0]:
                continue
            row = _values(screen[0])
            if _any_outside(row, ends[0], ends[1], padded):
                unusual = True
                undefined = undefined or _any_outside(row, -LARGEST, LARGEST, padded)
        if undefined:
            _mark_undefined(checks, results, inputs, state, n)
        if unusual:
            ends = doubles(bounds + 16 * (steps[1] + screens[1]))
            _apply_checks(checks, ends, found, state, bits, start, n)
        for i in range(n if undefined else 0):
            if state[i] == _MISSING or state[i] == _INVALID:
                _record(doubles(found + 32 * (checks[1] + state[i] - _MISSING)), start + i, 0.0)
                bits[i] |= invalid_flag if state[i] == _INVALID else 0

        for a in range(outputs[1]):
            entry = integers(outputs[0] + 32 * a)
            row = _values(entry[3])
            if unusual:
                for i in range(n):
                    value = row[i]
                    blanked[i] = nan if state[i] else value
                row = blanked
            if entry[1] == 4:
                _scatter(row, singles(entry[0]), cells, start, n)
            else:
                _scatter(row, doubles(entry[0]), cells, start, n)
        _scatter(bits, _shorts(flags), cells, start, n)
