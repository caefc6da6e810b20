"""Hounyo and Varneskov (2018), with the indicators written out on a dense set of points."""

import numpy as np
from scipy import signal, special, stats

REGION = stats.norm.ppf([[0.001, 0.499], [0.501, 0.999]])


def spot_variances(day, k):
    """Equations 5 and 6."""
    n = len(day)
    size = np.abs(day[: n // k * k]).reshape(-1, k)
    products = size[:, 1:] * size[:, :-1]
    others = np.array([np.delete(products, [j for j in (i - 1, i) if 0 <= j < k - 1], 1).sum(1) for i in range(k)]).T
    return np.pi / 2 * n / (k - 1) * products.sum(1), np.pi / 2 * n / (k - 3) * others


def standardized(day, k=None):
    """Infinite where left out."""
    n = len(day)
    k = k or int(np.sqrt(n))
    block, own = spot_variances(day, k)
    scaled = np.sqrt(n) * day[: own.size].reshape(own.shape)
    kept = (np.abs(scaled) <= 3 * n**0.01 * np.sqrt(block)[:, None]) & (own > 0)
    return np.where(kept, scaled / np.sqrt(np.where(kept, own, 1)), np.inf)[:, : 7 * k // 10].ravel()


def bias(tau, k):
    density = stats.norm.pdf(tau)
    return (tau**2 * -tau * density - tau * density) / 8 * ((np.pi / 2) ** 2 + np.pi - 3) / k


def points(z, distance, region=REGION):
    """Where to look, and with what weight: both sides of every step, or quadrature nodes within each step."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    tau, weight = [], []
    for low, high in region:
        cuts = np.concatenate([z, -z, [low, high], np.linspace(low, high, 9)])
        cuts = np.unique(cuts[(low <= cuts) & (cuts <= high)])
        if distance == "ks":
            tau += [cuts, cuts[1:] - 1e-12]
            continue
        half = np.diff(cuts)[:, None] / 2
        tau.append((cuts[:-1, None] + half * (1 + nodes)).ravel())
        weight.append((half * weights).ravel())
    tau = np.concatenate(tau)
    if distance == "ks":
        return tau, None
    tails = special.ndtr(tau) * special.ndtr(-tau)
    density = {"cvm": stats.norm.pdf(tau), "ad": stats.norm.pdf(tau) / tails, "symmetry": 1}[distance]
    return tau, np.concatenate(weight) * density


def indicators(z, tau, distance):
    below = 1.0 * (z[:, None] <= tau)
    return below + (z[:, None] <= -tau) - np.isfinite(z)[:, None] if distance == "symmetry" else below


def size_of(gap, weight):
    return np.abs(gap).max(-1) if weight is None else gap**2 @ weight


def statistic(z, distance, k, corrected, region=REGION):
    tau, weight = points(z, distance, region)
    kept = np.isfinite(z).sum()
    target = 0 if distance == "symmetry" else special.ndtr(tau) + corrected * bias(tau, k)
    return size_of(np.sqrt(kept) * (indicators(z, tau, distance).sum(0) / kept - target), weight)


def multipliers(streams, kind, count, dependence):
    if kind == "rademacher":
        words = streams.words(-(-count // 32))
        return (
            1.0
            - 2 * (words[:, :, None] >> np.arange(31, -1, -1, dtype=np.uint32) & 1).reshape(len(words), -1)[:, :count]
        )
    if kind == "block":
        picks = streams.words(count).astype(np.int64) * count >> 32
        return (picks[:, :, None] == np.arange(count)).sum(1) - 1.0
    if kind == "ma":
        z = streams.normals(count + dependence - 1)
        return np.lib.stride_tricks.sliding_window_view(z, dependence, axis=1).sum(2) / np.sqrt(dependence)
    z = streams.normals(count)
    if kind == "ar":
        z[:, 1:] *= np.sqrt(1 - np.exp(-2 / dependence))
        return signal.lfilter([1], [1, -np.exp(-1 / dependence)], z)
    return z


def bridge_multipliers(streams, z):
    """The centred normals, in time order, whose sorted sums are the kernel's Brownian bridge."""
    remaining = np.arange(len(z) - 1.0, 0, -1)
    bridge = remaining * np.cumsum(streams.normals(len(z) - 1) / np.sqrt(remaining * (remaining + 1)), axis=1)
    return np.diff(bridge, prepend=0, append=0)[:, z.argsort(kind="stable").argsort()]


def replicates(z, v, distance, divisor, region=REGION):
    tau, weight = points(z, distance, region)
    x = indicators(z, tau, distance)
    return size_of(np.sqrt(np.isfinite(z).sum()) * v @ (x - x.mean(0)) / divisor, weight)


def limit(random, count, distance, n, k, corrected):
    """Lemma 2, from the covariance functions, on a fine grid."""
    tau = np.linspace(-REGION[1, 1], REGION[1, 1], 3000)
    p, share = special.ndtr(tau), np.sqrt((7 * k // 10) / k)
    motion = np.cumsum(np.sqrt(np.diff(p, prepend=0, append=1)) * random.standard_normal((count, len(p) + 1)), axis=1)
    scale_error = np.sqrt((np.pi / 2) ** 2 + np.pi - 3) * tau * stats.norm.pdf(tau) / 2
    gap = motion[:, :-1] - p * motion[:, -1:] + share * scale_error * random.standard_normal((count, 1))
    gap += (not corrected) * share * np.sqrt(n) * bias(tau, k)
    if distance == "ks":
        # A grid four times as coarse misses twice as much of the supremum.
        fine, coarse = size_of(gap, None), size_of(gap[:, ::4], None)
        return fine + np.mean(fine - coarse)
    density = {"symmetry": np.ones_like(p), "ad": stats.norm.pdf(tau) / (p * (1 - p))}[distance]
    return size_of(gap + gap[:, ::-1] * (distance == "symmetry"), density * (tau[1] - tau[0]))


def limit_gaps(tau, bridge, scale_error, n, k, corrected):
    """Lemma 2 at these points, given the Brownian bridge there and one more normal."""
    share = np.sqrt((7 * k // 10) / k)
    shape = np.sqrt((np.pi / 2) ** 2 + np.pi - 3) * tau * stats.norm.pdf(tau) / 2
    return bridge + share * (shape * scale_error + (not corrected) * np.sqrt(n) * bias(tau, k))


def limit_on_cells(streams, tau, width, distance, n, k, corrected):
    """The kernel's own draws, at the middles of equal cells."""
    scale_error, z, p = streams.normals(1), streams.normals(len(tau)), special.ndtr(tau)
    if distance == "symmetry":
        tails = np.sort(2 * special.ndtr(-np.abs(tau)))
        return width * (np.cumsum(np.sqrt(np.diff(tails, prepend=0)) * z, axis=1) ** 2).sum(1)
    bridge = (1 - p) * np.cumsum(np.sqrt(np.diff(p / (1 - p), prepend=0)) * z, axis=1)
    gap, mass = limit_gaps(tau, bridge, scale_error, n, k, corrected), width * stats.norm.pdf(tau)
    if distance == "ks":  # with Siegmund's mean overshoot between the points
        return (np.abs(gap) - special.zeta(0.5) / np.sqrt(2 * np.pi) * np.sqrt(mass)).max(1)
    return gap**2 @ (mass / (p * (1 - p)) if distance == "ad" else mass)
