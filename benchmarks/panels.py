"""Many assets at once: a night's run, covariance from ticks, a year of matrices, the monitor and the forecast."""

import itertools
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hfboot as hf
from benchmarks.timing import duration, race
from studies.common import Array, table
from studies.tick_designs import tick_day


def hayashi_yoshida(prices: dict[str, pd.Series]) -> Array:
    """Search once for each pair. A return meets the other's move from the tick before it to the tick after it."""
    times = [each.index.asi8 for each in prices.values()]
    levels = [np.log(each.to_numpy()) for each in prices.values()]
    returns = [np.diff(each) for each in levels]
    out = np.diag([each @ each for each in returns])
    for i, j in itertools.combinations(range(len(times)), 2):
        after = times[j].searchsorted(times[i])
        before = after - (times[j].take(after, mode="clip") != times[i])
        spanned = levels[j].take(after[1:], mode="clip") - levels[j].take(before[:-1], mode="clip")
        out[i, j] = out[j, i] = returns[i] @ spanned
    return out


def bare_products(days: Array) -> Array:
    out = np.empty((len(days), days.shape[1], days.shape[1]))
    for matrix, returns in zip(out, days, strict=True):
        np.matmul(returns, returns.T, out=matrix)
    return out


def one_day_of_many(returns: Array) -> tuple[hf.Panel, hf.IntradayReturns]:
    """Return the same five-minute returns as one day of many assets, and as many days of one."""
    count, n = returns.shape
    prices = 100 * np.exp(np.pad(returns, [(0, 0), (1, 0)]).cumsum(axis=1))
    times = (570 + 5 * np.arange(n + 1)).astype("m8[m]")
    dates = pd.bdate_range("2005-01-03", periods=count).to_numpy()
    days = hf.intraday_returns(pd.Series(prices.ravel(), pd.DatetimeIndex(np.add.outer(dates, times).ravel())))
    today = pd.DatetimeIndex(dates[0] + times)
    return hf.intraday_panel({f"S{asset}": pd.Series(own, today) for asset, own in enumerate(prices)}), days


def shapes() -> Iterator[list[object]]:
    returns = hf.simulate.with_frictions(hf.simulate.heston(5000, 78, steps=78, rng=1).returns, tick=0.1, rng=1)
    panel, days = one_day_of_many(returns)
    pattern = hf.Periodicity.fit(days)
    own = {symbol: hf.Periodicity(pattern.factors, pattern.times) for symbol in panel}
    jobs: dict[str, Callable[[Any], object]] = {
        "The scan": hf.JumpScan().run,
        "The scan with each asset's periodicity, and its list of jumps": lambda given: (
            hf.JumpScan(periodicity=own if given is panel else pattern).run(given).jumps()
        ),
        "The jump test": lambda given: hf.JumpTest().run(given, rng=1),
        "The variance interval": lambda given: hf.VarianceInterval().run(given, rng=1),
        "The variance interval, as a frame": lambda given: hf.VarianceInterval().run(given, rng=1).to_pandas(),
        "Realized variance": hf.measures.realized_variance,
        "The table of measures": hf.measures.table,
    }
    for name, job in jobs.items():
        with warnings.catch_warnings(action="ignore"):
            best = race({"panel": partial(job, panel), "days": partial(job, days)}, 5)
        yield [name, duration(best["panel"]), duration(best["days"]), f"{best['panel'] / best['days']:.2f}"]


def ticks() -> Iterator[list[object]]:
    prices = tick_day(np.random.default_rng(1), [20_000] * 10, 1e-4)
    np.testing.assert_allclose(hf.measures.hayashi_yoshida(prices)[0], hayashi_yoshida(prices), rtol=1e-9)
    best = race({"ours": lambda: hf.measures.hayashi_yoshida(prices), "numpy": lambda: hayashi_yoshida(prices)})
    speed = f"{best['numpy'] / best['ours']:.1f} times as fast"
    yield [
        "Hayashi-Yoshida, 10 assets of 20,000 ticks",
        duration(best["ours"]),
        f"NumPy: {duration(best['numpy'])}",
        speed,
    ]
    panel = hf.intraday_panel(prices, "refresh")
    jobs = {
        "The same ticks into refresh time": lambda: hf.intraday_panel(prices, "refresh"),
        "Their kernel matrix": lambda: hf.measures.covariance_matrix(panel, "kernel"),
        "Their pairwise kernel matrix": lambda: hf.measures.covariance_matrix(prices, "kernel", pairwise=True),
    }
    yield from ([name, duration(time), "", ""] for name, time in race(jobs, 2).items())


def matrices() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    dates = pd.bdate_range("2023-01-02", periods=252).to_numpy()
    stamps = pd.DatetimeIndex(np.add.outer(dates, (570 + 5 * np.arange(79)).astype("m8[m]")).ravel())
    panel = hf.intraday_panel(pd.DataFrame(np.exp(rng.normal(0, 1e-3, (len(stamps), 500)).cumsum(axis=0)), stamps))
    cube = np.array([list(days) for days in panel.values()])
    by_day = np.ascontiguousarray(cube.swapaxes(0, 1))
    jobs = {
        "bare": lambda: bare_products(by_day),
        "an array": lambda: hf.measures.covariance_matrix(cube),
        "a `Panel`": lambda: hf.measures.covariance_matrix(panel),
    }
    with warnings.catch_warnings(action="ignore", category=hf.SingularMatrixWarning):
        best = race(jobs, 3)
    bare = best.pop("bare")
    for name, time in best.items():
        job = f"252 realized matrices of 500 assets and 78 returns, from {name}"
        yield [job, duration(time), f"Bare products: {duration(bare)}", f"{time / bare:.2f} times as long"]


def live() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    assets = 5000
    fitted = hf.JumpMonitor.fit(rng.normal(0, 1e-3, (20, 30, 390)))
    monitor = hf.PanelMonitor({asset: fitted[asset % 20] for asset in range(assets)})
    steps = rng.normal(0, 1e-3, (390, assets))
    variance = np.exp(rng.normal(0, 1, 2520))

    def day() -> None:
        today = monitor.start()
        for returns in steps:
            today.update(returns)

    best = race({"day": day, "forecast": lambda: hf.HAR(log=True).fit(variance).forecast(rng=1)})
    step = best["day"] / len(steps)
    yield ["One monitor update of 5,000 assets", duration(step), "", f"{duration(step / assets)} an asset"]
    yield ["A HAR fit and forecast on ten years", duration(best["forecast"]), "", ""]


def page() -> Iterator[str]:
    yield "# Many assets"
    yield "Best times on one thread, with rivals timed in turns. Times include the checks of the input."
    yield "## One day of a market"
    yield "The same five-minute returns, on a tick, as a `Panel` and as one asset's days."
    yield table(["Job", "5,000 assets x 1 day", "1 asset x 5,000 days", "Ratio"], list(shapes()))
    yield "## Matrices, the monitor and the forecast"
    yield table(["Job", "hfboot", "Beside", ""], [*ticks(), *matrices(), *live()])
