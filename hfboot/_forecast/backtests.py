"""The record of past forecasts of risk, and its comparison with another model's."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfboot._base.display import Shown
from hfboot._base.errors import InputError, warn
from hfboot._base.optional import pd
from hfboot._base.public import public
from hfboot._base.types import FloatArray, PerDay, Seed
from hfboot._base.warning_kinds import PartialDataWarning
from hfboot._engine.seeds import as_seed
from hfboot._forecast import scores
from hfboot._forecast.assets import position_of, symbol_index, tally_of
from hfboot._forecast.daily import laid_on
from hfboot._forecast.histories import Measure, as_measure
from hfboot._forecast.resampling import check_resamples, date_counts, ranks_of
from hfboot._forecast.risk_results import MEASURES

_SCORES = ("n", "breaches", "breach_rate", "kupiec_pvalue", "christoffersen_pvalue", "quantile_loss", "fz_loss")
_FEWEST_DATES = 20


@public
@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RiskEvaluation(Shown):
    """Forecasts of risk that each used only earlier days, beside the returns that followed.

    For many assets the scores are arrays in the order of ``symbols``, and ``evaluation[symbol]`` picks one asset.

    Attributes
    ----------
    days : numpy.ndarray
        The first day of each period: its label if the days had any, and else its position.
    returns, value_at_risk, expected_shortfall, volatility : numpy.ndarray
        For many assets they are assets x days, with NaN where one has no forecast or no return.
    n, breaches : int
        The forecasts, and the losses beyond the value at risk.
    breach_rate : float
        Which should be near ``1 - level``.
    kupiec_pvalue, christoffersen_pvalue : float
        Small if the rate is wrong, and if breaches come in runs. They use only periods that do not overlap.
    quantile_loss, fz_loss : float
        The mean loss of the value at risk, and of it together with the shortfall. Lower is better.
    pooled : dict
        These seven scores over all assets. Its p-values allow for assets breaching on the same dates.
    symbols, status
        As in `ValueAtRiskFit`. An asset is "ok" if it has any forecast.

    References
    ----------
    Kupiec (1995).
    Christoffersen (1998).
    Fissler and Ziegel (2016), in the form of Patton, Ziegel and Chen (2019).
    """

    days: NDArray[Any]
    returns: FloatArray
    value_at_risk: FloatArray
    expected_shortfall: FloatArray
    volatility: FloatArray
    n: PerDay
    breaches: PerDay
    breach_rate: PerDay
    kupiec_pvalue: PerDay
    christoffersen_pvalue: PerDay
    quantile_loss: PerDay
    fz_loss: PerDay
    pooled: dict[str, Any]
    level: float
    horizon: int
    seed: int
    symbols: tuple[Any, ...] | None = None
    status: PerDay = "ok"

    def __getitem__(self, symbol: Any) -> "RiskEvaluation":
        row = position_of(self.symbols, symbol)
        is_scored = ~np.isnan(self.returns[row])
        paths: dict[str, Any] = {name: getattr(self, name)[row, is_scored] for name in ("returns", *MEASURES)}
        own = {name: getattr(self, name)[row].item() for name in _SCORES}
        days = self.days[is_scored]
        return replace(self, days=days, **paths, **own, pooled=own, symbols=None, status=self.status[row])

    def to_pandas(self) -> "pd.DataFrame":
        """Return a row a forecast.

        Returns
        -------
        pandas.DataFrame
            With the three measures, ``return`` and ``breach``; indexed by date, or by symbol and date.
        """
        places = np.nonzero(~np.isnan(self.returns))
        columns = {name: getattr(self, name)[places] for name in MEASURES} | {"return": self.returns[places]}
        index = pd.Index(self.days[places[-1]], name="date" if self.days.dtype.kind == "M" else "day")
        if self.symbols is not None:
            index = pd.MultiIndex.from_arrays([symbol_index(self.symbols)[places[0]], index])
        return pd.DataFrame(columns | {"breach": columns["return"] < -columns["value_at_risk"]}, index)

    def compare(
        self,
        value_at_risk: Any,
        expected_shortfall: Any = None,
        *,
        confidence_level: float = 0.9,
        n_resamples: int = 999,
        rng: Seed = None,
    ) -> "pd.DataFrame":
        """Compare with another model's forecasts, where both have one, by resampling blocks of dates.

        Parameters
        ----------
        value_at_risk : RiskEvaluation, pandas object or array_like
            Another evaluation, or a frame like that of `to_pandas`. Or the other model's values at risk as positive
            losses: a Series, a frame with a column an asset, or an array like this evaluation's.
        expected_shortfall : pandas object or array_like, optional
            In the last case, the other model's shortfalls.

        Returns
        -------
        pandas.DataFrame
            A row for ``quantile_loss``, for ``fz_loss`` if the other has shortfalls, and for ``breach_rate``. The
            columns are ``own``, ``other``, their ``difference`` with its interval from ``low`` to ``high``, and the
            two-sided ``pvalue``. A negative difference in a loss favours this model.

        References
        ----------
        Diebold and Mariano (1995).
        Politis and Romano (1992), for the circular blocks.
        """
        check_resamples(confidence_level, n_resamples)
        others = self._other_forecasts(value_at_risk, expected_shortfall)
        own = np.atleast_2d(self.value_at_risk, self.expected_shortfall)[: len(others)]
        returns = np.where(np.isnan(sum(others)), np.nan, self.returns)
        is_shared = ~np.isnan(returns)
        has_date = is_shared.any(axis=0)
        least = _FEWEST_DATES * self.horizon
        if has_date.sum() < least:
            raise InputError(f"The two models share {has_date.sum()} dates, and a comparison needs at least {least}.")
        if any((other[is_shared] <= 0).any() for other in others):
            raise InputError("The other model's forecasts must be positive, as losses. Change the sign of quantiles.")
        if is_shared.sum() < self.pooled["n"]:
            warn(
                f"The other model lacks {self.pooled['n'] - is_shared.sum():,} of the {self.pooled['n']:,} forecasts, "
                "which were left out of the comparison.",
                PartialDataWarning,
            )
        generator = np.random.default_rng(as_seed(rng))
        weights = date_counts(int(has_date.sum()), n_resamples, generator, least_block=2 * self.horizon)
        counts = is_shared.sum(axis=0)[has_date]
        own_losses = _losses(returns, 1 - self.level, *own)
        rows = {}
        for name, losses in _losses(returns, 1 - self.level, *others).items():
            gaps = np.nansum(own_losses[name] - losses, axis=0)[has_date]
            means = {"own": scores.mean(own_losses[name], None), "other": scores.mean(losses, None)}
            rows[name] = means | _difference(gaps, counts, weights, confidence_level)
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("score")

    def _other_forecasts(self, value_at_risk: Any, shortfall: Any) -> list[FloatArray]:
        if isinstance(value_at_risk, RiskEvaluation):
            other = value_at_risk
            if (other.level, other.horizon) != (self.level, self.horizon):
                raise InputError("The two evaluations differ in their level or horizon. Evaluate both at the same.")
            given = [_as_measure(other, other.value_at_risk), _as_measure(other, other.expected_shortfall)]
        else:
            if "value_at_risk" in getattr(value_at_risk, "columns", ()):
                shortfall = value_at_risk.get("expected_shortfall") if shortfall is None else shortfall
                value_at_risk = value_at_risk["value_at_risk"]
            given = [as_measure(each, "The other model") for each in (value_at_risk, shortfall) if each is not None]
        return [laid_on(_as_measure(self, self.returns), each, "The two models") for each in given]

    def __repr__(self) -> str:
        pooled = self.pooled
        assets = "" if self.symbols is None else f" of {tally_of(self.status)}"
        return (
            f"RiskEvaluation ({pooled['n']:,} forecasts{assets})\n"
            f"  {pooled['breaches']:,} breaches, or {pooled['breach_rate']:.2%} against {1 - self.level:.2%}\n"
            f"  Kupiec's p {pooled['kupiec_pvalue']:.3f}, Christoffersen's p {pooled['christoffersen_pvalue']:.3f}\n"
            f"  quantile loss {pooled['quantile_loss']:.4g}, FZ loss {pooled['fz_loss']:.4g}"
        )


def scored(returns: FloatArray, measures: FloatArray, tail: float, horizon: int, axis: int | None) -> dict[str, Any]:
    """Return the scores of each asset, or with no axis of all together."""
    losses = _losses(returns, tail, measures[0], measures[1])
    breaches = losses["breach_rate"]
    apart = breaches[:, ::horizon]
    found = {
        "n": np.sum(~np.isnan(breaches), axis=axis),
        "breaches": np.sum(breaches == 1, axis=axis),
        "kupiec_pvalue": scores.kupiec(apart, tail, axis),
        "christoffersen_pvalue": scores.christoffersen(apart, axis),
    } | {name: scores.mean(values, axis) for name, values in losses.items()}
    return {name: found[name].item() if axis is None else found[name] for name in _SCORES}


def _as_measure(evaluation: RiskEvaluation, values: FloatArray) -> Measure:
    matrix = np.atleast_2d(values)
    stamps = evaluation.days if evaluation.days.dtype.kind == "M" else None
    return Measure(matrix, ~np.isnan(matrix), evaluation.symbols is None, evaluation.symbols, evaluation.days, stamps)


def _losses(
    returns: FloatArray, tail: float, value_at_risk: FloatArray, shortfall: FloatArray | None = None
) -> dict[str, FloatArray]:
    losses = {"quantile_loss": scores.quantile_loss(returns, value_at_risk, tail)}
    if shortfall is not None:
        losses["fz_loss"] = scores.fz_loss(returns, value_at_risk, np.where(shortfall > 0, shortfall, np.nan), tail)
    return losses | {"breach_rate": scores.breaches_of(returns, value_at_risk)}


def _difference(gaps: FloatArray, counts: NDArray[Any], weights: FloatArray, confidence: float) -> dict[str, float]:
    """Take each date's sum of differences and their count. The interval is symmetric, so it agrees with the p-value."""
    difference = gaps.sum() / counts.sum()
    errors = np.sort(np.abs((weights @ gaps) / (weights @ counts) - difference))
    _, rank = ranks_of(2 * confidence - 1, len(errors))  # the upper end of this interval is the quantile wanted
    reach = errors[rank]
    pvalue = (1 + np.count_nonzero(errors >= abs(difference))) / (1 + len(errors))
    return {"difference": difference, "low": difference - reach, "high": difference + reach, "pvalue": pvalue}
