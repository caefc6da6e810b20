"""Known prices, written in random ways, are read exactly or refused. They are never read as other numbers."""

import gzip
import io
import json
import random
import warnings

import numpy as np
import pandas as pd
import pytest

import hfboot as hf

FILES = 400
ZONES = ["America/New_York", "Asia/Kolkata", "Australia/Sydney", "Europe/London", "Asia/Tokyo", "UTC"]
DATES = ["%Y-%m-%d", "%Y.%m.%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d%b%Y", "%d-%b-%y", "%Y/%m/%d"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M:%S %p", "%H%M", "%H%M%S"]
NAMES = {
    "time": ["timestamp", "Date", "when", "时间", "t"],
    "price": ["close", "Last Price", "px", "收盘价", "p"],
    "key": ["symbol", "instrument_id", "k", "permno"],
}


def known_prices(rng, pick):
    step, opening = pick(["1min", "5min", "15min"]), pick(["00:00", "09:30", "14:05"])
    days = pd.date_range(pick(["2024-03-07", "2024-03-29", "2023-12-29", "2024-10-04"]), periods=pick([1, 3, 8]))
    days = days[days.day_of_week < 5]
    clock = pd.Timedelta(f"{opening}:00") + pd.timedelta_range("0s", periods=36, freq=step)
    times = pd.DatetimeIndex((days.to_numpy()[:, None] + clock.to_numpy()).ravel()).as_unit("ns")
    level, decimals = pick([(1.1, 5), (52.0, 2), (1234.0, 2), (38_000.0, 0), (0.0004, 8)])
    return pd.Series((level * np.exp(rng.normal(0, 1e-3, len(times)).cumsum())).round(decimals), times)


def stamp_columns(times, pick):
    """Return columns that give these readings of a clock, and the index that they should give."""
    kind = pick(["written", "written", "two", "two", "offset", "name", "epoch", "serial", "typed"])
    zoned = times.tz_localize(pick(ZONES))
    since_midnight = (times - times.normalize()).asi8
    if kind == "written":
        return [times.strftime(pick(DATES) + pick([" ", "T", "D", ":", "_"]) + pick(CLOCKS))], times
    if kind == "two":
        counts = [since_midnight // unit for unit in (10**9, 10**6, 1)]
        clock = pick([times.strftime(pick(CLOCKS))] * 4 + [times.hour * 100 + times.minute, pick(counts)])
        return [times.strftime(pick(DATES)), clock], times
    if kind == "offset":
        return [pick([zoned.astype(str), zoned.strftime("%d.%m.%Y %H:%M:%S GMT%z")])], zoned
    if kind == "name":
        text = zoned.strftime(pick(["%Y-%m-%d %H:%M:%S %Z", f"%Y%m%d %H:%M:%S {zoned.tz}"]))
        return [text], times if text[0].endswith("IST") else zoned  # three countries' clock
    if kind == "epoch":
        return [zoned.asi8 // pick([10**9, 10**6, 10**3, 1])], zoned.tz_convert("UTC")
    if kind == "serial":
        return [np.round(times.asi8 / 864e11 + 25569, pick([4, 5, 6, 10]))], times
    return ([zoned], zoned) if pick([True, False]) else ([times], times)


def any_table(rng, pick):
    prices, options = known_prices(rng, pick), {}
    stamps, index = stamp_columns(prices.index, pick)
    names = [pick(NAMES["time"])] if len(stamps) == 1 else pick([["date", "time"], ["day", "hhmm"], ["d", "clock"]])
    table = pd.DataFrame(dict(zip(names, stamps, strict=True)))
    close, rows = prices.to_numpy(), len(prices)
    if pick([True, False]):
        opens = np.append(close[0], close[:-1])
        table = table.assign(open=opens, high=np.maximum(opens, close), low=np.minimum(opens, close), close=close)
    else:
        table[pick(NAMES["price"])] = close
    extras = {
        "volume": rng.integers(1, 9000, rows),
        "row": np.arange(rows),
        "trade_no": 1_190_000_000 + np.arange(rows),
        "venue": rng.choice(["N", "P", "Q"], rows),
        "yesterday": prices.groupby(prices.index.date).transform("first").to_numpy(),
        "note": rng.choice(["", "late, fixed", "a\nb"], rows),
    }
    for name, values in extras.items():
        if pick([True, False, False, False]):
            table.insert(pick([0, table.shape[1]]), name, values)
    if pick([True, False, False]):
        key, (own, other) = pick(NAMES["key"]), pick([("AAA", "BBB"), (118, 4358)])
        second = table.sample(frac=pick([0.4, 1]), random_state=rng)
        priced = [name for name in ("open", "high", "low", *NAMES["price"]) if name in table]
        second[priced] *= pick([1.02, 3])
        table = pd.concat([table.assign(**{key: own}), second.assign(**{key: other})])
        table = pick([table, table.sort_index(kind="stable")])
        options = pick([{}, {"symbol": str(own)}, {"symbol": str(own)}])
    return pick([table, table, table[::-1], table.sample(frac=1, random_state=rng)]), options, prices.set_axis(index)


def as_bytes(table, pick):
    kind = pick(["text"] * 5 + ["parquet", "feather", "json"])
    if kind == "parquet":
        return table.to_parquet(index=False)
    if kind == "feather":
        table.reset_index(drop=True).to_feather(file := io.BytesIO())
        return file.getvalue()
    if kind == "json":
        return "\n".join(json.dumps(record, default=str) for record in table.to_dict("records")).encode()
    separator, header = pick([",", ";", "\t", "|"]), pick([True, True, False])
    style = {"sep": separator, "decimal": pick([".", "." if separator == "," else ","]), "header": header}
    pieces = pick([[table], [table[:20], table[20:]]])
    text = pick(["", "Exported prices\n\n"]) + "".join(piece.to_csv(index=False, **style) for piece in pieces)
    text = (text + pick(["", "", "Downloaded on 07-15-2024\n"])).replace("\n", pick(["\n", "\r\n"]))
    return pick([bytes, gzip.compress])(text.encode(pick(["utf-8", "utf-8-sig", "utf-16", "gbk"])))


def is_read(seed, path):
    rng, pick = np.random.default_rng(seed), random.Random(seed).choice
    table, options, expected = any_table(rng, pick)
    path.write_bytes(as_bytes(table, pick))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hf.HfbootWarning)
            found = hf.read_prices(path, **options)
    except hf.InputError:
        return False
    assert found.tolist() == expected.tolist(), seed
    assert found.index.astype(str).tolist() == expected.index.astype(str).tolist(), seed
    return True


@pytest.mark.parametrize("first", range(0, FILES, 100))
def test_a_file_is_read_exactly_or_refused(first, tmp_path):
    # A reader that refused everything would never be wrong. About a fifth of these files are ambiguous.
    assert sum(is_read(seed, tmp_path / "prices") for seed in range(first, first + 100)) >= 65
