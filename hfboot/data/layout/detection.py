"""Detect a source's layout once, so that it can be stored and pinned."""

from __future__ import annotations

import datetime
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from hfboot._base.optional import require
from hfboot._base.public import public
from hfboot.data.layout.record import Layout
from hfboot.data.layout.wanted import KeptFiles, Wanted


@public
def detect_layout(
    source: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | Any,
    *,
    time: str | int | None = None,
    price: str | int | None = None,
    bid: str | int | None = None,
    ask: str | int | None = None,
    date: str | datetime.date | None = None,
    dayfirst: bool | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Layout:
    r"""Work out what each column of a source is, as `read_panel` does.

    Parameters
    ----------
    source : path, list of paths or frame
        Whatever `read_prices` takes.
    time, price, bid, ask, date, dayfirst, decimal
        As in `read_prices`, for a source that is ambiguous.

    Returns
    -------
    Layout
        Which every reader takes as ``layout``. Its ``evidence`` says why each choice was made.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("two.csv").write_text("time,AAPL,BP\n2024-07-03 09:30,220.5,36.7\n2024-07-03 09:31,220.6,36.8\n")
    >>> layout = hf.detect_layout("two.csv")
    >>> layout.shape, list(layout.assets)
    ('wide', ['AAPL', 'BP'])
    """
    columns: dict[str, Any] = {"time": time, "price": price, "bid": bid, "ask": ask}
    wanted = Wanted(**columns, date=date, dayfirst=dayfirst, decimal=decimal, every_asset=True)
    source = as_source(source)
    from hfboot.data.layout.detector import detect
    from hfboot.data.layout.selection import Selection

    return as_one([detect(table, wanted) for table in Selection(wanted).load(source)])


def as_one(layouts: Sequence[Layout]) -> Layout:
    """Gather the layouts of a folder's kinds of file."""
    first, *others = (layout for at, layout in enumerate(layouts) if layout not in layouts[:at])
    return replace(first, others=others)


def as_source(source: Any) -> Any:
    """Return a frame or a list of paths, once the libraries that read them are known to be there."""
    if not is_frame(source) and not isinstance(source, KeptFiles):
        paths = source if isinstance(source, list | tuple) and source else [source]
        if not all(isinstance(path, str | os.PathLike) for path in paths):
            kind = f"{type(source).__module__.partition('.')[0]} {type(source).__name__}".removeprefix("builtins ")
            raise TypeError(
                f"path must be a file's path, a list of paths, or a frame of times and prices, not a {kind}."
            )
        source = [Path(os.path.expanduser(path)) for path in paths]  # noqa: PTH111 (Path's raises at a name like ~x)
    for module in ("pandas", "pyarrow"):
        require(module, "data")
    return source


def is_frame(given: Any) -> bool:
    """Whether it is a table of some library, or a stream of one. A single column may be a stream too."""
    kind = type(given)
    is_stream = hasattr(kind, "__arrow_c_stream__") and kind.__name__ not in ("Series", "ChunkedArray")
    return is_stream or hasattr(kind, "scanner") or kind.__name__ in ("DataFrame", "LazyFrame", "Table", "RecordBatch")
