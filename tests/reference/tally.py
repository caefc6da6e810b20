import numpy as np


def pvalue(replicates, statistic, tail, slack, stop_after):
    """The p-value and the replicates used, for the upper, the lower or both tails."""
    turned = [np.positive, np.negative, np.abs][tail]
    extreme = np.flatnonzero(np.isnan(replicates) | (turned(replicates) >= turned(statistic) - slack))
    if stop_after and len(extreme) >= stop_after:
        used = extreme[stop_after - 1] + 1
        return stop_after / used, used
    return (1 + len(extreme)) / (1 + len(replicates)), len(replicates)
