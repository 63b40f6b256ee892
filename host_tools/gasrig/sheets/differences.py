"""What a revised sheet changes, cell by cell. Rows are compared by meaning, not by place."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import zip_longest

from gasrig.model.corrections import Correction, Signature, Subject
from gasrig.model.readings import Series, as_typed
from gasrig.model.record import Record
from gasrig.model.settings import all_settings
from gasrig.sheets import names
from gasrig.sheets.export import standard_cells

_Place = tuple[str | None, str]  # a gas, and a row's name


def differences(old: Record, new: Record, sign: Signature) -> Iterator[Correction]:
    """A correction for each setting, reading and other row that `new` changes, adds or drops."""
    before, after = _words(old), _words(new)
    for gas, name in dict.fromkeys([*before, *after]):
        was, now = before.get((gas, name), []), after.get((gas, name), [])
        gone, come = [e for e in was if e not in now], [e for e in now if e not in was]
        for original, value in zip_longest(gone, come, fillvalue=""):
            yield sign(Subject.CELL, name, original, value, gas=gas)
    old_rows, new_rows = _series(old), _series(new)
    for gas, name in dict.fromkeys([*old_rows, *new_rows]):
        for pair in _paired(old_rows.get((gas, name), []), new_rows.get((gas, name), [])):
            for original, value, level, position in _cells(*pair):
                yield sign(
                    Subject.CELL, name, original, value, gas=gas, level=level, position=position
                )


def _words(record: Record) -> dict[_Place, list[str]]:
    """All but the readings."""
    settings = all_settings(record.specification)
    found: dict[_Place, list[str]] = {
        (block.name if settings[name].per_gas else None, name): [as_typed(value)]
        for block in record.blocks
        for name, value in {**block.settings.given, "unit": block.unit}.items()
    }
    own = (standard_cells(each, "zh") for each in record.standards if not each.registered)
    rows = {
        names.STANDARD_USED: own,
        names.DEVIATION: map(dict.fromkeys, record.deviations),
        names.STATEMENT: map(dict.fromkeys, record.statements),
        names.CONVERSION: map(dict.fromkeys, record.conversions),
        names.ACKNOWLEDGED: (vars(each).values() for each in record.acknowledgements),
        names.CMC: (vars(each).values() for each in record.capabilities),
    }
    return found | {
        (None, name): [" ".join(str(cell) for cell in row if cell) for row in listed]
        for name, listed in rows.items()
    }


def _series(record: Record) -> dict[_Place, list[Series]]:
    found: dict[_Place, list[Series]] = {}
    for block in record.blocks:
        for each in (*block.series, *block.partial):
            found.setdefault((block.name, each.name), []).append(each)
    return found


def _paired(
    old: Sequence[Series], new: Sequence[Series]
) -> Iterator[tuple[Series | None, Series | None, int]]:
    """Rows at one level go together, and then the rest in order. With each pair comes the number
    of readings in earlier rows at that level."""
    left, moved = list(old), []
    counts: dict[Decimal, int] = {}
    for row in new:
        same = next((n for n, each in enumerate(left) if each.level == row.level), None)
        earlier = counts.get(row.level, 0)
        counts[row.level] = earlier + len(row.readings)
        if same is None:
            moved.append((row, earlier))
        else:
            yield left.pop(same), row, earlier
    for was, now in zip_longest(left, moved):
        yield (was, now[0], now[1]) if now else (was, None, 0)


def _cells(
    was: Series | None, now: Series | None, earlier: int
) -> Iterator[tuple[str, str, str | None, int | None]]:
    """The old value, the new one, the row's level, and the reading's position at that level."""
    old, new = (
        [f"{each:f}" if isinstance(each, Decimal) else each.value for each in row.readings]
        if row
        else []
        for row in (was, now)
    )
    levels = [f"{row.as_certified[0]:f}" for row in (was, now) if row]
    if not (was and now):
        yield ", ".join(old), ", ".join(new), levels[0], None
        return
    if was.level != now.level:
        yield levels[0], levels[1], None, None
    for position, (original, value) in enumerate(zip_longest(old, new, fillvalue=""), earlier + 1):
        if original != value:
            yield original, value, levels[1], position
