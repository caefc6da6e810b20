"""Fuzz the reader, which must give prices or an InputError: ``python tools/fuzz_reader.py CORPUS -max_total_time=600``.

It needs the dependency group ``fuzz``. An empty CORPUS is filled with the files of the reader's property test.
"""

import contextlib
import random
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np
import pandas as pd

with atheris.instrument_imports(include=["hfboot"]):
    import hfboot as hf
    import hfboot.data.reading.ticks
    import hfboot.data.sampling.returns

OPTIONS = [
    {},
    {"dayfirst": True, "symbol": "AAA"},
    {"dayfirst": False, "symbol": "118"},
    {"tz": "America/New_York", "repeated_hour": "order"},
    {"time": 1, "price": 2, "date": "2024-07-03"},
    {"decimal": ","},
]
FOLDER = tempfile.TemporaryDirectory()


def fill(corpus: Path) -> None:
    """Write small files of every format and layout to start from."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "data"))
    from test_any_file import any_table, as_bytes

    for seed in range(300):
        pick = random.Random(seed).choice
        table = any_table(np.random.default_rng(seed), pick)[0][: pick([3, 12, 30])]
        (corpus / str(seed)).write_bytes(as_bytes(table, pick))
    pd.DataFrame({"time": pd.date_range("2024", periods=3), "close": 1.5}).to_excel(corpus / "book.xlsx")


def read(content: bytes) -> None:
    """Read and sample one file, with options that its length picks."""
    (path := Path(FOLDER.name, "prices")).write_bytes(content)
    with contextlib.suppress(hf.InputError):
        prices = hf.read_prices(path, **OPTIONS[len(content) % len(OPTIONS)])
        assert len(prices) and prices.index.is_monotonic_increasing and not prices.hasnans  # noqa: PT018
        if prices.index[-1].year - prices.index[0].year < 2:
            hf.intraday_returns(prices, None)


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    if not any(corpus.iterdir()):
        fill(corpus)
    warnings.simplefilter("error")
    warnings.simplefilter("ignore", hf.HfbootWarning)
    atheris.Setup(sys.argv, read)
    atheris.Fuzz()
