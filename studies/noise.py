"""Coverage under autocorrelated noise: of the kernel intervals with no bandwidth given, and of ReMeDI's."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import signal

import hfboot as hf
from studies.common import Array, Cell, cell, table
from studies.interval_designs import Days, Scenario, efficient, observed
from studies.intervals import KINDS, NAMES, outcome

SEED = 401
_WARM_UP = 100
_LAGS = (0, 1, 3)


class Noise(NamedTuple):
    """An ARMA process, whose size is in standard deviations of one return."""

    size: float
    memory: float = 0
    moving_average: tuple[float, ...] = (1,)
    frictions: Scenario = Scenario()

    def response(self) -> Array:
        """Return the weight of each earlier shock."""
        weights = signal.lfilter(self.moving_average, [1, -self.memory], signal.unit_impulse(_WARM_UP))
        return self.size * weights / np.linalg.norm(weights)

    def autocovariance(self, lag: int) -> float:
        weights = self.response()
        return float(weights[lag:] @ weights[: _WARM_UP - lag])

    def draw(self, days: int, n: int, random: np.random.Generator) -> Array:
        """Return its changes. The shocks are buys and sells, of plus or minus one."""
        shocks = random.choice([-1.0, 1.0], (days, n + 1 + _WARM_UP))
        levels = self.response()[0] * signal.lfilter(self.moving_average, [1, -self.memory], shocks)
        return np.diff(levels[:, _WARM_UP:])


DESIGNS = {
    "None": Noise(0),
    "0.4, AR 0.7": Noise(0.4, 0.7),
    "1.2, AR 0.3": Noise(1.2, 0.3),
    "1.2, AR 0.7": Noise(1.2, 0.7),
    "0.4, AR -0.7": Noise(0.4, -0.7),
    "1.5, AR -0.7": Noise(1.5, -0.7),
    "1.2, MA 0.9": Noise(1.2, moving_average=(1, 0.9)),
    "1.5, MA -0.6": Noise(1.5, moving_average=(1, -0.6)),
    "1, mean of 5": Noise(1, moving_average=(1,) * 5),
    "1, AR 0.6, stale and rounded": Noise(1, 0.6, frictions=Scenario(stale=0.2, tick=1)),
    "3, AR 0.4": Noise(3, 0.4),
    "2.5, AR 0.7": Noise(2.5, 0.7),
    "1.5, AR 0.9": Noise(1.5, 0.9),
}


def simulate(noise: Noise, days: int, n: int) -> tuple[Days, Array]:
    """Return the days, and the standard deviation of one of the asset's returns on each."""
    truth = efficient(days, n, 0.7, 1, SEED)
    random = np.random.default_rng(SEED + 1)
    units = np.sqrt(truth.matrix[[0, 2], :, None] / n)
    y, x = (
        observed(returns + unit * noise.draw(days, n, random), unit, noise.frictions, random)
        for returns, unit in zip((truth.y, truth.x), units, strict=True)
    )
    return truth._replace(y=y, x=x), units[0]


def kernel_row(name: str, days: int, n: int) -> list[object]:
    sample, _ = simulate(DESIGNS[name], days, n)
    found = [outcome(kind, sample, estimator="kernel") for kind in KINDS]
    narrow_rate, narrow = outcome(hf.VarianceInterval, sample, estimator="kernel", bandwidth=1)
    _, own = found[0]
    width = np.nanmedian(own.high - own.low) / np.nanmedian(narrow.high - narrow.low)
    return [name, *(rate for rate, _ in found), narrow_rate, f"{width:.1f}"]


def remedi_row(name: str, days: int, n: int) -> list[object]:
    noise = DESIGNS[name]
    sample, unit = simulate(noise, days, n)
    truth = np.array([noise.autocovariance(lag) for lag in range(_WARM_UP)])
    faded = 1 + int(np.flatnonzero(np.abs(truth) >= 0.01 * truth[0]).max()) if noise.size else 1

    def rates(window: int | None) -> tuple[list[Cell], float]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", hf.HfbootWarning)
            found = hf.measures.noise_table(sample.y / unit, _LAGS, window)
        low, high = (found[end].to_numpy().reshape(days, -1) for end in ("low", "high"))
        hits = (low <= truth[list(_LAGS)]) & (truth[list(_LAGS)] <= high)
        return list(map(cell, hits.T)), found["window"].median()

    given, _ = rates(faded)
    chosen, usual_window = rates(None)
    return [name, faded, *given, f"{usual_window:.0f}", *chosen]


def page(days: int) -> Iterator[str]:
    counts = {78: days // 5, 195: days // 5, 780: days // 8, 2340: days // 10, 11_700: max(2, days // 25)}

    def heading(n: int) -> str:
        return f"### {n:,} returns\n\n{counts[n]:,} days, so the standard error is {(5 * 95 / counts[n]) ** 0.5:.1f}."

    yield "# Autocorrelated noise"
    yield (
        "Coverage of 95% intervals, in percent of days. A day with no interval is a miss. The efficient prices are "
        "those of [the intervals' study](intervals.md), and the rows of one length share them. A row names the noise's "
        "standard deviation, in those of one return, and then its memory: an autoregression (AR), a moving average "
        "(MA), or the mean of five shocks. Each shock is plus or minus one, as a buy or a sale is. The stale prices "
        "miss 20% of their updates, and have a tick of one. The rules for the bandwidth and the window were set on "
        "other noises."
    )
    yield "## The kernel, with no bandwidth given"
    yield "The last columns give the variance's coverage with `bandwidth=1`, and its median width over that interval's."
    for n, count in counts.items():
        yield heading(n)
        yield table(["Noise", *NAMES, "With 1", "Width"], (kernel_row(name, count, n) for name in DESIGNS))
    yield "## The noise's autocovariances"
    yield (
        "The intervals of `noise_table`: first with a window in which the noise's autocorrelation fades below 1%, and "
        "then with each day's own, whose median is shown."
    )
    lags = [f"Lag {lag}" for lag in _LAGS]
    unrounded = [name for name, noise in DESIGNS.items() if noise.frictions == Scenario()]
    for n in (780, 11_700):
        yield heading(n)
        yield table(
            ["Noise", "Window", *lags, "Own window", *lags], (remedi_row(name, counts[n], n) for name in unrounded)
        )
