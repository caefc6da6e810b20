import numpy as np

from reference.blocks import block_lengths, block_sums


def standard_error(block_rv, lengths):
    return np.sqrt((2 * block_rv**2 / (lengths + 2)).sum(-1))


def studentized(estimate, error, centre, log):
    return np.log(estimate / centre) * estimate / error if log else (estimate - centre) / error


def replicates(day, streams, size, log):
    lengths, block_rv = block_lengths(len(day), size), block_sums(day**2, size)
    drawn = block_rv * streams.block_chi_squares(lengths)
    return studentized(drawn.sum(-1), standard_error(drawn, lengths), block_rv.sum(), log)
