"""Make matrices positive semidefinite, and turn them into correlations."""

import numpy as np
from numpy.typing import ArrayLike

from hfboot._base.arrays import as_numbers
from hfboot._base.errors import InputError
from hfboot._base.types import FloatArray
from hfboot.measures._matrix_axes import Axes


def nearest_psd(matrices: ArrayLike) -> FloatArray:
    """Return the positive semidefinite matrix that is nearest in the sum of squared differences.

    Negative eigenvalues become zero, and a symmetric matrix that has none is unchanged. Assets with NaN keep it.

    Returns
    -------
    numpy.ndarray
        Shaped as the input, which is one square matrix or a stack of them.

    References
    ----------
    Higham (1988).

    Examples
    --------
    >>> hf.measures.nearest_psd([[1.0, 2.0], [2.0, 1.0]]).round(9)
    array([[1.5, 1.5],
           [1.5, 1.5]])
    """
    given = np.asarray(as_numbers(matrices, "matrices"), np.float64)
    if given.ndim < 2 or given.shape[-1] != given.shape[-2]:
        raise InputError(f"matrices has shape {given.shape}, but its last two axes must be equally long.")
    out = np.asarray((given + given.swapaxes(-1, -2)) / 2)
    for place in np.ndindex(out.shape[:-2]):
        make_psd(out[place])
    return out


def finish(out: FloatArray, axes: Axes, *, repair: bool, correlation: bool) -> None:
    if correlation:
        is_still = out.diagonal(axis1=1, axis2=2) <= 0
        axes.tell(is_still, "the variance is not positive, so the correlations are NaN")
        for matrix, still in zip(out, is_still, strict=True):
            matrix[still] = matrix[:, still] = np.nan
    for matrix in out if repair or correlation else ():
        if repair:
            make_psd(matrix)
        if correlation:
            volatility = np.sqrt(matrix.diagonal())
            np.clip(matrix / np.outer(volatility, volatility), -1, 1, out=matrix)
            np.fill_diagonal(matrix, volatility / volatility)


def make_psd(matrix: FloatArray) -> None:
    """Mend the block of the assets that have a variance. One with a gap in it has no nearest matrix."""
    known = ~np.isnan(matrix.diagonal())
    block = np.ix_(known, known)
    if not np.isfinite(matrix[block]).all():
        raise InputError("A matrix has entries that are not finite, so it cannot be mended. Leave out that asset.")
    values, vectors = np.linalg.eigh(matrix[block])
    if (values < 0).any():
        root = vectors * np.sqrt(values.clip(min=0))
        matrix[block] = root @ root.T
