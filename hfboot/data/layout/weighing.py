"""Are a table's columns the fields of one asset, or the prices of many? The reading that explains more of them wins."""

from typing import NamedTuple

from hfboot._base.errors import InputError
from hfboot.data.layout import names as usual
from hfboot.data.layout.fields import Fields
from hfboot.data.layout.names import Names
from hfboot.data.layout.sample import Sample
from hfboot.data.sources.cells import is_clock, is_fraction, is_number, is_stamp, listed


class Wide(NamedTuple):
    """The reading in which each column is an asset."""

    prices: list[int]
    empty: list[int]
    misfits: list[int]  # that vary, and are no prices


def as_wide(sample: Sample, names: Names, header: Names) -> Wide | None:
    """Return that reading, if enough columns could be prices. ``header`` has all the table's names."""
    table = sample.table
    titled = [at for at in names if table.header.title(at)]
    if len(titled) < 2:
        return None
    numeric = table.holding(is_number, titled)
    prices = [at for at in numeric if sample.may_be_prices(at) and not _is_size(sample, header, at)]
    empty = [at for at in titled if not table.cells(at)]
    times = table.holding(lambda cell: is_stamp(cell) or is_clock(cell), set(titled) - set(numeric))
    misfits = [at for at in sorted(set(titled) - {*prices, *times}) if len(set(table.cells(at))) > 1]
    is_enough = len(prices) > 1 or (prices and empty and not misfits)  # an empty column may be a new asset's
    return Wide(prices, empty, misfits) if is_enough else None


def _is_size(sample: Sample, header: Names, at: int) -> bool:
    """Whether a column has a name such as volume, and values that do not prove it to be that ticker's."""
    if not header.has(at, usual.OTHER + usual.IDENTIFIER) or header.is_like_a_ticker(at) or header.has(at, ["low"]):
        return False
    return not (any(map(is_fraction, sample.table.cells(at))) and sample.wanders(at))


def is_wide(sample: Sample, header: Names, fields: Fields, wide: Wide, every_asset: bool) -> bool:
    """Weigh the two readings: by the values first, then by the names, and then by what the caller has asked for."""
    price = fields.main
    if not header.has(price, usual.PRICE) and "bid" not in fields.roles:
        return every_asset
    may_be_ticker = header.may_be_a_ticker(price)
    if not every_asset and not may_be_ticker:
        return False
    others = [at for at in wide.prices if at != price]
    strangers = [at for at in others if _is_another_asset(sample, header, at, price)]
    # One asset does not explain prices that go their own way. Many do not explain sizes, or prices that are tied.
    if len(strangers) <= len(wide.misfits) + (len(others) - len(strangers)) // 2:
        return False
    like_fields = [at for at in wide.prices if header.has(at, usual.FIELDS) and not header.is_like_a_ticker(at)]
    if len(strangers) - len(wide.misfits) > len(like_fields) or not any(header[at].islower() for at in strangers):
        return True
    roles = " and ".join(f"the {role} in {header[at]!r}" for role, at in fields.roles.items())
    raise InputError(
        f"The columns read in two ways: as one asset with {roles}, although {listed([header[at] for at in strangers])} "
        f"would then go their own way; or as the assets {listed([header[at] for at in wide.prices])}. Choose the first "
        "with the option price, or the second by naming the symbols, or with a layout."
    )


def _is_another_asset(sample: Sample, header: Names, at: int, price: int) -> bool:
    if header.is_like_a_ticker(price) and not header.has(at, usual.FIELDS) and not header[at].islower():
        return not sample.are_near(sample[at], sample[price], 1.2)
    is_price = sample.wanders(at) or (header.is_like_a_ticker(at) and header.is_like_a_ticker(price))
    return is_price and not sample.are_tied(sample[at], sample[price])
