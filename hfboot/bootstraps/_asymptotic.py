from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Asymptotic:
    """The statistic's limiting distribution, as the textbooks give it.

    At real sample sizes most of its tests reject too often, and its intervals are too short.

    Examples
    --------
    >>> day = hf.simulate.two_factor(1, 78, rng=1).returns[0]
    >>> hf.JumpTest(method=hf.Asymptotic()).run(day).n_resamples
    0
    """
