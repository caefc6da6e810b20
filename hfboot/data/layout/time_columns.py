"""Which columns hold the time."""

import re
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from hfboot._base.durations import DAY
from hfboot._base.errors import InputError, warn
from hfboot._base.types import FloatArray
from hfboot._base.warning_kinds import ReadingWarning
from hfboot.data.layout import names as usual
from hfboot.data.layout.names import Names, key_of
from hfboot.data.layout.paths import date_of
from hfboot.data.layout.record import FILE
from hfboot.data.layout.stamping import Time
from hfboot.data.layout.wanted import Wanted
from hfboot.data.sources import cells
from hfboot.data.sources.cells import is_clock, is_date, is_fraction, is_number, is_stamp, listed
from hfboot.data.sources.numbers import numbers
from hfboot.data.sources.stamps import COUNTS, SPREADSHEET_1970, as_compact, clock_numbers, parse_stamps
from hfboot.data.sources.table import BadCellError, Table, as_cells, distinct, is_missing

Pair = tuple[int | None, int]  # a stamp alone; or a date, or _NO_DATE, and a time of day
_NO_DATE = -1
_SUFFIX = rf"{cells.HALF}|(?:Africa|America|Asia|Australia|Europe|Pacific|US)/\w+|UTC|GMT|[ECMP][SD]T|CES?T|BST|JST"
_IDENTIFIER = r"(?i:(?:^|[_ ])(?:id|no|num|number|seq))$|[a-z](?:I[dD]|No)$"
_NOT_TIMES = {*usual.OTHER, *usual.IDENTIFIER, *usual.SYMBOL, *usual.PRICE, *usual.OPEN}
_COMPACT_FORMS = ("hhmm", "hhmmss", "hhmmssfff", "hhmmssffffff", "hhmmssfffffffff")
_MOST_DAYS = 8000


def find_time(table: Table, names: Names, given: int | None, wanted: Wanted) -> Time:
    """Find the time among some columns, or what the given one lacks."""
    names = names.among(at for at in names if table.cells(at) or at == given)
    title = table.header.names
    candidates = _Candidates(table, names, given, wanted)
    dates = tuple(title[at] for at in candidates.dates[:1]) or _parts(names, "year", "month", "day")
    hours = _parts(names, "hour", "minute", "second") or _parts(names, "hour", "minute")
    if hours and given is None and not candidates.stamps and not candidates.clocks:
        return Time(hours, dates or (FILE,), " ".join(["%H", "%M", "%S"][: len(hours)]))
    found = next(candidates.best_first(), None) if given is None else candidates.around(given)
    if found is None:
        raise _unclear(table)
    date, last = found
    columns = [last]
    while columns[-1] + 1 in names and _finishes(table, columns[-1]):
        columns.append(columns[-1] + 1)
    time = tuple(title[at] for at in columns)
    if date is None:
        return Time(time)
    if date != _NO_DATE:
        dates = (title[date],)
    return Time(time, dates or (FILE,), _clock_form(table, last))


def _parts(names: Names, *units: str) -> tuple[str, ...]:
    places = [at for unit in units for at in names.all_named([unit])[:1]]
    return tuple(names[at] for at in places) if len(places) == len(units) else ()


def _clock_form(table: Table, at: int) -> str | None:
    """Return what the numbers that stand for times of day spell or count, or None if the times are written out."""
    if not table.holding(is_number, [at]):
        return None
    column, codes = distinct(table.columns[at])
    is_filled = ~is_missing(column)
    column = column.filter(pa.array(is_filled))
    values = clock_numbers(column)
    if values is None:
        return None
    if np.nanmax(values) <= 1:
        return "days"
    # Compact digits lose their leading zeros when they are saved as a number.
    longest = max(len(re.split("[.,]", cell)[0]) for cell in as_cells(column.take([np.nanargmax(values)])))
    longest = max(longest, *(len(re.split("[.,]", cell)[0]) for cell in table.cells(at)))
    compact = next((form for form in _COMPACT_FORMS if longest <= len(form)), _COMPACT_FORMS[-1])
    _, are_times = as_compact(np.nan_to_num(values), compact)
    if np.average(are_times, weights=np.bincount(codes)[is_filled]) > 0.9:
        return compact
    return next((name for name, unit in COUNTS.items() if np.nanmax(values) * unit <= DAY), "nanoseconds")


def _finishes(table: Table, at: int) -> bool:
    """Whether the next column holds the rest of a written time, such as PM."""
    return (
        pa.types.is_string(table.columns[at].type)
        and key_of(table.header.names[at + 1]) not in usual.KNOWN
        and all(re.fullmatch(_SUFFIX, cell) for cell in table.cells(at + 1))
        and all(re.search(r":\d\d(?:\.\d+)?$|[Mm]\.?$", cell) for cell in table.cells(at))
    )


def _unclear(table: Table) -> InputError:
    choices = listed(table.header.names)
    return InputError(f"Which column holds the time is unclear. Set the option time to one of {choices}.")


class _Candidates:
    """The columns, sorted by what their cells could be."""

    def __init__(self, table: Table, names: Names, given: int | None, wanted: Wanted) -> None:
        self._table = table
        self._wanted = wanted
        self._names = names
        free = [at for at in names if at == given or self._may_be_time(at)]
        self._numeric = table.holding(is_number, free)
        written = table.holding(lambda cell: ":" in cell and (is_stamp(cell) or is_clock(cell)), free)
        if written:  # beside which fractions are prices, even under the ticker DAY
            fractions = [at for at in table.holding(is_fraction, self._numeric) if at != given]
            prices = {at for at in fractions if not is_stamp(table.cells(at)[0]) and not names.has(at, ["timestamp"])}
            free = [at for at in free if at not in prices]
        self._named = names.among(free).all_named(usual.TIME)
        stamps = table.holding(is_stamp, free)
        serials = table.holding(re.compile(cells.SERIAL).match, free)
        dates = [at for at in stamps if all(map(is_date, table.cells(at)))]
        dates += [at for at in names.among(serials).all_named(usual.DATE) if not (self._values(at) % 1).any()]
        self.dates = names.among(dates).all_named(usual.DATE) + dates
        self.stamps = [at for at in stamps if at not in dates]
        self.clocks = [at for at in table.holding(is_clock, free) if at not in stamps]
        self._serials = [at for at in serials if at not in dates and self._are_days(at)]
        self._numeric = [at for at in self._numeric if at in free]

    def _may_be_time(self, at: int) -> bool:
        is_corner = at == 0 and self._names[at] in ("Price", "Ticker")  # which pandas puts above the stamps
        return is_corner or not (self._names.has(at, _NOT_TIMES) or re.search(_IDENTIFIER, self._names[at]))

    def around(self, given: int) -> Pair:
        """Return a column that an option names, with the date or the time of day that it lacks."""
        if given in self.dates:
            return next(self._with_clock(given), (None, given))
        is_time_of_day = given in self.clocks or (given in self._numeric and given not in self.stamps)
        if not is_time_of_day or (not self.dates and self._has_own_date(given)):
            return None, given
        return next(iter(self.dates), _NO_DATE), given

    def best_first(self) -> Iterator[Pair]:
        date = next(iter(self.dates), None)
        written = [at for at in self.stamps if at not in self._numeric]
        epochs = [at for at in self.stamps if at in self._numeric]
        ordered = [at for at in self._serials if _is_ordered(self._values(at))]
        serials = []
        if date is None:
            serials = ordered if self.stamps else self._serials
        named = self._names.among(self.stamps + serials).named(usual.TIME)
        if named is not None:
            yield None, named
        if date is not None and (self.clocks or not written):
            yield from self._with_clock(date)
        if written:
            yield None, self._only(written)
        if date is not None:
            yield from ((None, at) for at in epochs if self._agree(at, date))
            if 2 * len(distinct(self._table.columns[date])[0]) > len(self._table):
                yield None, date
            return
        epochs = [at for at in epochs if _is_ordered(self._values(at))] or epochs
        clearly_epochs = [at for at in epochs if not self._is_counter(at)]
        if clearly_epochs:
            yield None, self._only(clearly_epochs)
        yield from map(self.around, self._named + self.clocks)
        yield from ((None, at) for at in ordered)
        if epochs and not self._serials:
            at = self._only(epochs)
            if (np.abs(np.diff(self._values(at))) == 1).all():
                doubt = f"The column {self._names[at]!r} was read as epochs, but may just count the rows"
                warn(f"{doubt}. Set the option time.", ReadingWarning)
            yield None, at
        if self._is_bare_clock(0):
            yield _NO_DATE, 0

    def _with_clock(self, date: int) -> Iterator[Pair]:
        bare = [at for at in self._numeric if at not in self.dates + self.stamps]
        for at in self._names.among(self.clocks + bare).all_named(usual.CLOCK + usual.TIME) + self.clocks:
            yield date, at
        # With one row a date these are daily prices, and the next column is one of them.
        repeats = len(distinct(self._table.columns[date])[0]) < len(self._table)
        if date + 1 in bare and (self._is_padded_clock(date + 1) or (repeats and self._is_bare_clock(date + 1))):
            yield date, date + 1

    def _only(self, stamps: list[int]) -> int:
        """Return the one column, or the first of several with no name that agree, as a bar's start and end do."""
        if len(stamps) > 1 and any(self._table.header.title(at) or not self._agree(at, stamps[0]) for at in stamps):
            raise _unclear(self._table)
        return stamps[0]

    def _agree(self, *places: int) -> bool:
        def first(at: int, dayfirst: bool) -> int:
            try:
                return int(parse_stamps(self._table.columns[at][:1], dayfirst).nanoseconds[0])
            except (BadCellError, InputError):
                return -at * 10 * DAY

        return any(np.ptp([first(at, dayfirst) for at in places]) < 2 * DAY for dayfirst in (True, False))

    def _values(self, at: int) -> FloatArray:
        mark = "," if any("," in cell for cell in self._table.cells(at)) else "."
        values = numbers(self._table.columns[at], mark, strict=False)
        return values[np.isfinite(values)]

    def _date_of_file(self) -> object:
        return date_of(self._table.origins[0].path, self._table.origins[0].folder)

    def _has_own_date(self, at: int) -> bool:
        """Whether numbers are a spreadsheet's times, or epochs of the 1980s, and not times of day."""
        has_date = self._wanted.date or self._date_of_file()
        early_epochs = [] if has_date else self._table.holding(re.compile(r"[3-7]\d{8}$").match, [at])
        return at in self._serials + early_epochs + self._table.holding(re.compile(cells.ROUNDED).match, [at])

    def _are_days(self, at: int) -> bool:
        """Whether five digits count a spreadsheet's days, and not seconds after midnight."""
        days = self._values(at) - SPREADSHEET_1970
        if self._wanted.date or not (days % 1).any() or np.ptp(days) > _MOST_DAYS:
            return False
        named = self._date_of_file()
        return not named or bool(days.min() - 1 < np.datetime64(str(named)).astype(int) < days.max() + 366)

    def _is_counter(self, at: int) -> bool:
        values = np.unique(self._values(at))
        if len(values) < 2 or (values % 1).any() or re.match(cells.COMPACT, self._table.cells(at)[0]):
            return False
        return bool(np.median(np.diff(values)) < 10)

    def _is_padded_clock(self, at: int) -> bool:
        found = self._table.cells(at)
        is_padded = all(re.fullmatch(r"(?:[01]\d|2[0-3])[0-5]\d(?:[0-5]\d)?", cell) for cell in found)
        return is_padded and (not self._table.header.title(at) or any(cell.startswith("0") for cell in found))

    def _is_bare_clock(self, at: int) -> bool:
        """Whether numbers run through the day in order, unlike a price, and not by ones, unlike a row's number."""
        if at not in self._numeric or at in self.stamps or at in self._serials:
            return False
        values = self._values(at)
        counts_rows = (np.abs(np.diff(values)) == 1).all()
        return bool(_is_ordered(values) and np.ptp(values) > 0.005 * values.max() and not counts_rows)


def _is_ordered(values: FloatArray) -> bool:
    steps = np.diff(values)
    rising = np.count_nonzero(steps > 0)
    falling = np.count_nonzero(steps < 0)
    return bool(max(rising, falling) > 8 * min(rising, falling))
