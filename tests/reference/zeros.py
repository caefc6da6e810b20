import itertools
from functools import cache

import numpy as np
from scipy import optimize, special

from reference import jump
from reference.blocks import block_lengths, block_sums


def at_least(tick):
    """The chances that a standard normal move, from a uniform place in a grid, ends at least 1, 2, ... ticks away."""
    edges = tick * np.arange(4 + 8 / tick)
    mean_excess = np.sqrt(2 / np.pi) * np.exp(-(edges**2) / 2) - edges * special.erfc(edges / np.sqrt(2))
    return (mean_excess[:-1] - mean_excess[1:]) / tick


@cache
def rounded_law(coarseness):
    """The chance of a zero, the mean size and the slope over the root mean square size, and the offset."""
    if not coarseness:
        return 0, np.sqrt(2 / np.pi), 1, 0

    def excess(tick):
        chances = at_least(tick)
        return np.sqrt(chances[0] / np.sum((2 * np.arange(len(chances)) + 1) * chances)) - coarseness

    chances = at_least(3.5 if excess(3.5) < 0 else optimize.brentq(excess, coarseness / 2, 3.5, xtol=1e-7))
    given = chances / chances[0]
    size, cuts = np.sqrt(np.sum((2 * np.arange(len(given)) + 1) * given)), -special.ndtri(given[1:] / 2)
    spacing, start = np.polyfit(np.arange(len(cuts)) + 1.5, cuts, 1, w=np.exp(-(cuts**2) / 4) + 1e-6)
    return 1 - chances[0], given.sum() / size, 1 / (spacing * size), -start / spacing


def law_at(coarseness):
    return np.transpose([rounded_law(round(1024 * min(each, 1)) / 1024) for each in np.atleast_1d(coarseness)])


def find_tick(day):
    sizes = np.sort(np.abs(day[day != 0]))
    candidates = 1.25 * sizes[len(sizes) * 2 // 3] * 0.97 ** np.arange(160)
    ticks = sizes / candidates[:, None]
    used = (ticks > 0.1) & (ticks <= 3.5)
    points = np.where(ticks > 0.5, 1 - 12 * (ticks - np.round(ticks)) ** 2, -1)
    scores = (points * used).sum(1) / np.sqrt(0.8 * used.sum(1).clip(1))
    if scores.max() < 3.5:
        return 0.0
    ticks = ticks[np.argmax(scores >= 0.8 * scores.max())]
    whole = np.round(ticks) * (ticks <= 3.5)
    return whole @ sizes / (whole @ whole)


def spans(zero, stale):
    beyond = [np.cumprod((zero * stale)[:i][::-1]) for i in range(len(zero))]  # P(span > 1), P(span > 2), ...
    return np.array([[1 + tail.sum(), 1 + tail @ (2 * np.arange(len(tail)) + 3)] for tail in beyond]).T


def local_size(day):
    n, size = len(day), np.abs(day)
    products = size[1:] * size[:-1]
    kept = size <= 2.3 * n**-0.4 * np.sqrt(np.pi / 2 * (n - 1) * products[products > 0].mean())
    block = int(np.sqrt(n))
    return np.sqrt(block_sums(day**2 * kept, block) / block_sums(1 * (size > 0), block).clip(1)).repeat(
        block_lengths(n, block)
    )


def frictions(day):
    """The returns over the root of their spans, their local size, the chance of staleness, the spans and doubts."""
    tick = find_tick(day) * np.any(day == 0)
    zero = np.abs(day) <= tick / 10
    day = day * ~zero
    rounded = law_at(tick / local_size(day).clip(1e-300))[0] if tick else np.zeros(len(day))
    missed = np.clip((zero.sum() - rounded.sum() + np.sqrt(rounded @ (1 - rounded))) / np.sum(1 - rounded), 0, 1)
    stale = missed / (missed + (1 - missed) * rounded) if missed else 0 * rounded
    span, square = spans(zero, stale)
    return day / np.sqrt(span), local_size(day / np.sqrt(span)) * ~zero, stale, span, square / span**2


def merge(day):
    moved = np.flatnonzero(day)
    return day[moved] / np.sqrt(np.diff(moved, prepend=-1))


def has_flat_run(day):
    start, n = 0, len(day)
    for is_zero, run in itertools.groupby(day == 0):
        length = len(list(run))
        around = np.append(day[max(0, start - length) : start], day[start + length : start + 2 * length])
        if (
            is_zero
            and length >= max(6, n / 20)
            and n * ((np.sum(around == 0) + 1) / (len(around) + 2)) ** length < 1e-3
        ):
            return True
        start += length
    return False


def jump_gaps(day, form, z):
    """The jump test's replicates less its statistic, both of the non-zero returns."""
    n, fitted = len(day), frictions(day)
    returns, size, _, span, doubt = (each[fitted[0] != 0] for each in fitted)
    coarseness = np.minimum(find_tick(day) / np.sqrt(span) / size, 1)
    unit = size * np.sqrt(n / (size @ size))
    products, mean_size = unit[1:] @ unit[:-1], unit * law_at(coarseness)[1] / doubt ** (1 / 8)
    factor = products / (np.pi / 2 * mean_size[1:] @ mean_size[:-1])
    observed = jump.statistic(np.pad(returns, (0, n - len(returns))), form, boost=factor)

    grade = np.round(-5 * np.log(1 - 0.97 * np.average(coarseness, weights=size**4)))
    graded = (1 - np.exp(-grade / 5)) / 0.97

    def sizes(z):
        _, _, slope, offset = law_at(graded)
        return np.maximum(1, np.round(slope / graded * np.abs(z) + offset)) if grade else np.abs(z)

    population = sizes(special.ndtri((np.arange(10**6) + 0.5) / 10**6))
    scale = np.sqrt(np.mean(population**2))
    days = np.pad(unit, (0, n - len(unit))) * sizes(z) / scale
    centre = products + (unit[0] ** 2 + unit[-1] ** 2) / 2
    return jump.statistic(days, form, n, centre, 2 / np.pi * (scale / population.mean()) ** 2) - observed


def updates(day, whole_ticks=False):
    """The returns and ticks that are left once the expected number of missed updates is dropped, evenly."""
    returns, _, stale, span, _ = frictions(day)
    tick = find_tick(day) / np.sqrt(span)
    rounded = np.cumsum((returns == 0) * (tick > 0) * (1 - stale))
    kept = (returns != 0) | (np.diff(np.floor(rounded + 0.5), prepend=0) > 0)
    stretch = np.sqrt(span) if whole_ticks else 1
    return (returns * stretch)[kept], (tick * stretch)[kept]
