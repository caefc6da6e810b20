"""The shifted Hayashi-Yoshida correlation and the interval for its peak, written from their definitions."""

import numpy as np


def products(y_times, y_levels, x_times, x_levels, lag):
    """Return each return of x times the returns of y that overlap it, once y's clock is set back by the lag."""
    s = y_times - lag
    overlap = (x_times[:-1, None] < s[None, 1:]) & (s[None, :-1] < x_times[1:, None])
    y, x = np.diff(y_levels), np.diff(x_levels)
    return x * (overlap @ y) / np.sqrt((x @ x) * (y @ y))


def enclosed(curve, margin):
    near = np.flatnonzero(curve >= curve.max() - margin)
    return near[0], near[-1]


def margin(curves, place, rank):
    """Try each drop from a curve's top, for the least at which the places so high lie on both sides of this one."""

    def least(curve):
        tops = sorted(curve, reverse=True)
        places = (np.flatnonzero(curve >= height) for height in tops)
        return next(tops[0] - height for height, at in zip(tops, places, strict=True) if at[0] <= place <= at[-1])

    return sorted(map(least, curves))[rank - 1]


def peak(blocks, signs, rank):
    """Return the first and last place of the interval, and the p-value, for a positive peak."""
    curve = blocks.sum(axis=0)
    errors = signs @ (blocks - blocks.mean(axis=0))
    left, right = enclosed(np.abs(curve), 2 * margin(curve + errors, curve.argmax(), rank))
    deviation = (right - left + 1) / 2
    offsets = np.arange(-int(4 * deviation + 0.5), int(4 * deviation + 0.5) + 1)
    weights = np.exp(-(offsets**2) / (2 * deviation**2))
    smooth = np.array([np.average(curve.take(k + offsets, mode="clip"), weights=weights) for k in range(len(curve))])
    drop = margin(smooth + errors, smooth.argmax(), rank)
    if left == 0 or right == len(curve) - 1:
        drop = max(drop, margin(errors, 0, rank))
    pvalue = (1 + np.sum(np.abs(signs @ blocks).max(axis=1) >= curve.max())) / (1 + len(signs))
    return *enclosed(np.abs(curve), drop), pvalue
