"""The kernel intervals, from the formulas of docs/kernel.md. Returns have one row a step and one column an asset."""

import math

import numpy as np

from reference.remedi import autocovariance


def refresh_sums(returns, *parts):
    ends, moved = [], np.zeros(returns.shape[1], bool)
    for step, row in enumerate(returns):
        moved |= row != 0
        if moved.all():
            ends.append(step + 1)
            moved[:] = False
    if moved.any():
        ends.append(len(returns))
    return [np.add.reduceat(part[: ends[-1]], [0, *ends[:-1]]) for part in parts]


def weights(count, lags):
    apart = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    tapered = np.cos(np.pi * (apart - 1) / (2 * max(lags, 1))) ** 2
    return np.where(apart == 0, 1, np.where(apart <= lags, tapered, 0))


def noise_lags(r):
    count, lags = len(r), max(h for h in range(len(r)) if h**5 <= len(r) ** 2)
    of_a_return = max(r @ weights(count, lags) @ r, r @ r / math.sqrt(count)) / count
    for window in (2**power for power in range(20) if 2**power <= round(count ** (1 / 3), 9) / 2):
        memory = abs(autocovariance(r, 1, window)) * (count + 1) / count / of_a_return
        error = np.linalg.norm(np.convolve(np.ones(window), np.ones(2 * window))) / math.sqrt(count)
        if memory > math.sqrt(2 * math.log(2 * window)) * error:
            lags = max(lags, int(min(5 * (window * memory * math.sqrt(count)) ** 0.4, count / 6)))
    return lags


def bandwidth(r, least):
    count, g0, g1 = len(r), r @ r, r[1:] @ r[:-1]
    narrow = max(least, math.ceil(4 * math.sqrt(max(0, -g1 / max(g0 + 2 * g1, g0 / math.sqrt(count))))))
    wide = 2 * narrow + 6
    terms = r * (np.tril(weights(count, wide) - weights(count, narrow)) @ r)
    return narrow if abs(terms.sum()) < 3 * math.sqrt(terms @ terms) else max(wide, int(math.sqrt(count) / 2))


def quantity(name, matrix):
    """Its value, and its gradient as a symmetric matrix."""
    if name == "variance":
        return matrix[0, 0], np.eye(1)
    (yy, xy), (_, xx) = matrix
    value = {"covariance": xy, "beta": xy / xx, "correlation": xy / math.sqrt(yy * xx)}[name]
    by_yy, by_xx = {"covariance": (0, 0), "beta": (0, -1), "correlation": (-0.5, -0.5)}[name]
    return value, value * np.array([[by_yy / yy, 0.5 / xy], [0.5 / xy, by_xx / xx]])


def neighbour_variances(sums):
    quarter_squares = np.diff(sums) ** 2 / 4
    padded = np.concatenate([quarter_squares[..., :1], quarter_squares, quarter_squares[..., -1:]], axis=-1)
    return padded[..., :-1] + padded[..., 1:]


def fit(name, returns, is_jump, *, least_lags=1, with_jumps=True):
    """The estimate, its blocks' variances, and the jumps' variance."""
    smooth, jump, lags = returns * ~is_jump[:, None], returns * is_jump[:, None], 0
    if least_lags != 0:
        smooth, jump = refresh_sums(returns, smooth, jump)
        least_lags = least_lags or max(map(noise_lags, smooth.T))
        lags = min(len(smooth) - 1, max(bandwidth(asset, least_lags) for asset in smooth.T))
    count, whole = len(smooth), smooth + jump * with_jumps
    estimate, gradient = quantity(name, whole.T @ weights(count, lags) @ whole)
    around = weights(count, lags) @ smooth @ gradient

    blocks = max(4, int(count / max(math.sqrt(count / 2), 2 * lags)))
    edges, length = np.arange(blocks + 1) * count // blocks, count / blocks
    sums = np.add.reduceat((smooth * around).sum(axis=1), edges[:-1]) * length / np.diff(edges)
    of_jumps = sum(
        4 * np.mean((around[edges[max(0, j - 1)] : edges[min(blocks, j + 2)]] @ size) ** 2)
        for j, size in enumerate(np.add.reduceat(jump, edges[:-1]))
    )
    reach = max(1, min(least_lags / 3, length / 2))
    factor = length / (length - reach) * (1 + 8 * reach / count)
    inflation = 1 if name == "variance" else 1 + 6 * max(least_lags - 3, 0) / count * min(80 / count, 1)
    return estimate, neighbour_variances(sums) * factor * inflation, of_jumps * with_jumps * inflation


def replicates(of_blocks, of_jumps, streams):
    z = streams.normals(len(of_blocks) + 1)
    sums = z[:, 1:] * np.sqrt(of_blocks)
    total = sums.sum(axis=1) + z[:, 0] * math.sqrt(of_jumps)
    return total / np.sqrt(neighbour_variances(sums).sum(axis=1) + of_jumps)


def covariance_ends(yy, xy, xx, half):
    rho = max(-1, min(1, xy / math.sqrt(yy * xx)))
    bend = rho * (3 + rho**2) / (1 + rho**2) ** 2 / math.sqrt(yy * xx)
    bend = math.copysign(min(abs(bend), 2 / half), bend)
    longer = math.expm1(half * abs(bend)) / abs(bend) if bend else half
    return (xy - half, xy + longer) if bend > 0 else (xy - longer, xy + half)


def correlation_ends(yy, xy, xx, half):
    raw = xy / math.sqrt(yy * xx)
    estimate, centre = (math.copysign(min(abs(raw), most), raw) for most in (1, 1 - min(half / 2, 0.05)))
    low, high = (math.tanh(math.atanh(centre) + side * half / (1 - centre**2)) for side in (-1, 1))
    return min(low, estimate), max(high, estimate)


def zeros_harm(name, y, x):
    """Whether the default takes the kernel on this day."""
    n, assets = len(y), [y] if name == "variance" else [y, x]
    if any(np.mean(each == 0) > min(0.15, (0.4**2 * 2 / n) ** 0.25) for each in assets):
        return True
    rho = abs(y @ x) / math.sqrt((y @ y) * (x @ x))
    signal = rho / (1 - rho**2) ** (1 if name == "correlation" else 0.5)
    return name != "variance" and np.mean((y == 0) ^ (x == 0)) * math.sqrt(n) * max(signal, 0.75) > 0.4
