import math

import numpy as np

from reference.blocks import block_lengths, block_sums

TAU = np.pi**2 / 4 + np.pi - 5
FOUR_THIRDS_MOMENT = 2 ** (2 / 3) * math.gamma(7 / 6) / math.gamma(1 / 2)


def measures(r):
    size = np.abs(r)
    bipower = np.pi / 2 * (size[..., 1:] * size[..., :-1]).sum(-1)
    triples = (size[..., 2:] * size[..., 1:-1] * size[..., :-2]) ** (4 / 3)
    return (r**2).sum(-1), bipower, r.shape[-1] * triples.sum(-1) / FOUR_THIRDS_MOMENT**3


def statistic(r, form, centre_rv=1.0, centre_bv=1.0, boost=1.0):
    rv, bv, iq = measures(r)
    root_n = np.sqrt(r.shape[-1])
    adjustment, bv = np.maximum(1, iq / bv**2), boost * bv
    if form == "linear":
        return root_n * (rv - bv - (centre_rv - centre_bv)) / np.sqrt(TAU * iq)
    excess = np.log(rv / bv) - np.log(centre_rv / centre_bv) if form == "log" else centre_bv / centre_rv - bv / rv
    return root_n * excess / np.sqrt(TAU * adjustment)


def local_variance(day, block_size=None):
    n = len(day)
    size = block_size or int(np.sqrt(n))
    kept = np.abs(day) <= 2.3 * np.sqrt(measures(day)[1]) * n**-0.4
    lengths = block_lengths(n, size)
    return np.repeat(block_sums(day**2 * kept, size) / lengths, lengths)


def centres(v, bias_correction=True):
    return v.sum(), np.sqrt(v[1:] * v[:-1]).sum() + bias_correction * (v[0] + v[-1]) / 2


def replicates(day, normals, form, bias_correction=True, block_size=None):
    v = local_variance(day, block_size)
    return statistic(np.sqrt(v) * normals, form, *centres(v, bias_correction))
