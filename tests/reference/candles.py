"""The variance from candles, one day at a time, from the formulas of docs/candles.md."""

import numpy as np
from scipy import stats


def ramp(score, start, end):
    return np.clip((score - start) / (end - start), 0, 1)


def garman_klass(body, upper, lower):
    return (np.abs(body) + upper + lower) ** 2 / 2 - (2 * np.log(2) - 1) * body**2


def local_sizes(candle, pattern):
    n = len(candle)
    adjusted = candle / pattern**2
    size = np.empty(n)
    for i in range(n):
        start = min(max(i - 4, 0), n - 9)
        others = np.delete(adjusted[start : start + 9], i - start)
        size[i] = np.sqrt(np.sort(others)[:6].mean() / 0.785)
    return np.maximum(size, 0.4 * size.mean()) * pattern


def bars(body, high, low, pattern):
    wicks = np.array([high - body.clip(min=0), body.clip(max=0) - low])
    raw = garman_klass(body, *wicks)
    size = local_sizes(raw, pattern)
    dwarfs = wicks > 2 * (np.abs(body) + np.minimum(wicks[::-1], 3 * size))
    badness = dwarfs * ramp(wicks / size, 3, 7)
    upper, lower = np.where(badness > 0, 0.4 * size, wicks)
    mended = garman_klass(body, upper, lower)
    weight = badness.max(axis=0)
    return {
        "body": body,
        "candle": (1 - weight) * raw + weight * mended,
        "size": size,
        "wick_doubt": weight * (1 - weight) * (raw - mended) ** 2,
        "middle": (body + upper - lower) / 2,
        "zero_wicks": np.mean(wicks < 1e-12),
    }


def shortfall(factor, slope):
    return np.sqrt(max(factor - min(slope, 0), 1)) - 1


def fit(days):
    """Take the `bars` of each day."""
    body, candle, size, middle = (
        np.array([day[name] for day in days]) for name in ("body", "candle", "size", "middle")
    )
    typical = np.exp(np.log(size.mean(axis=1)).mean())
    smooth = 1 - ramp(np.abs(body) / size, 4.2, 6.2)
    rough = np.mean((smooth * body**2).sum(axis=1) / (smooth * candle).sum(axis=1))
    smooth = 1 - ramp(np.abs(body) / size / np.sqrt(rough), 4.2, 6.2)
    calm = np.minimum(typical / size, 3)
    weight = smooth * calm**1.5
    bounce = np.zeros(body.shape)
    bounce[:, :-1] = -2 * (body - middle)[:, :-1] * (middle * smooth)[:, 1:]
    noise = np.sum(weight * bounce) / np.sum(weight * body**2)
    target = body**2 - (1 - (0.03 / noise) ** 2 if noise > 0.03 else 0) * bounce

    centre = np.average(calm - 1, weights=weight * candle)
    terms = np.array([np.ones(body.shape), calm - 1 - centre])
    inverse = np.linalg.inv(np.einsum("adi,bdi,di->ab", terms, terms, weight * candle))
    height, slope = inverse @ np.einsum("adi,di->a", terms, weight * target)
    parts = inverse @ np.einsum("adi,di->ad", terms, weight * (target - (height + slope * terms[1]) * candle))
    fitted = weight * (height + slope * terms[1]) * candle
    of_height, of_slope = np.sum(parts**2, axis=1) * len(days) / (len(days) - 2)
    kept = 0.15**2 / (0.15**2 + of_slope)
    to_factor = np.array([[1, -centre], [0, 1]])
    factor, slope = to_factor @ [height, kept * slope]
    covariance = to_factor @ np.diag([of_height, kept * of_slope]) @ to_factor.T
    errors = np.sqrt(np.diag(covariance))

    total = fitted.sum(axis=1, keepdims=True) * np.sum(weight * body**2) / fitted.sum()
    seen = np.sum((np.sum(weight * body**2, axis=1, keepdims=True) / total - 1) ** 2) / (len(days) - 2)
    shares = weight * candle / np.sum(weight * candle, axis=1, keepdims=True)
    by_chance = np.sum((weight * body**2 / total - shares) ** 2) / len(days)
    steps = np.linspace(-1.6, 2.4, 21)
    spread = (abs(slope) + np.sqrt(2 * max(noise - 0.01, 0))) / 2
    drifts = np.exp(steps) * np.linalg.norm([0.02, 0.25 * shortfall(factor, slope), 0.35 * 1.3 * spread])
    likelihood = stats.gamma.pdf(seen, len(days) / 2, scale=2 * (by_chance + drifts**2) / len(days))
    drift = np.sqrt(np.average(drifts**2, weights=likelihood * stats.t.pdf(steps, 3, scale=0.6)))
    return {
        "factor": factor,
        "slope": slope,
        "typical_size": typical,
        "factor_error": errors[0],
        "slope_error": errors[1],
        "correlation": covariance[0, 1] / errors.prod(),
        "drift": drift,
        "zero_wicks": np.mean([day["zero_wicks"] for day in days]),
        "noise": noise,
    }


def variance(day, learnt, with_jumps):
    """Return the estimate and its standard error."""
    calm = np.minimum(learnt.typical_size / day["size"], 3)
    factor = np.maximum(learnt.factor + learnt.slope * (calm - 1), learnt.factor / 4)
    dispersion = 0.28 + 0.6 * shortfall(learnt.factor, learnt.slope)
    candle = factor * day["candle"]
    local = factor * day["size"] ** 2
    score = np.abs(day["body"]) / np.sqrt(local)
    jump = ramp(score, 4.2, 6.2)
    doubt = ramp(score, 3, 4.8)
    as_jump = day["body"] ** 2 if with_jumps else local
    estimate = (1 - jump) * candle + jump * as_jump

    if_smooth = dispersion / (1 + dispersion) * candle**2 + (estimate - candle) ** 2
    if_jump = (4 * as_jump * local if with_jumps else dispersion * local**2) + (estimate - as_jump) ** 2
    of_bars = np.sum((1 - doubt) * if_smooth + doubt * if_jump + factor**2 * day["wick_doubt"])
    raw = (1 - jump) * day["candle"]
    of_line = np.array([learnt.factor_error * raw.sum(), learnt.slope_error * raw @ (calm - 1)])
    of_fit = of_line @ [[1, learnt.correlation], [learnt.correlation, 1]] @ of_line
    smooth = factor @ raw
    of_factor = of_fit + (learnt.drift**2 + 0.03**2) * smooth**2
    removed = learnt.noise - 0.03**2 / learnt.noise if learnt.noise > 0.03 else 0
    closes = (1 - removed) * (1 - jump) @ day["body"] ** 2
    of_closes = (2 - dispersion) / (1 + dispersion) * (1 - doubt) @ candle**2
    say = of_factor / (of_factor + of_closes)
    return estimate.sum() + say * (closes - smooth), np.sqrt(of_bars + (1 - say) * of_factor)
