"""Reading a matrix of weights, as `scipy.sparse.csgraph` does. Its vertices are 0, 1, 2 and so on."""

from typing import Any

import numpy as np

from lcspkit.errors import InputError
from lcspkit.problem.arcs import ArcList
from lcspkit.problem.attributes import widened


def arcs_of(matrix: Any, weight: Any) -> ArcList:
    """Every stored entry of a sparse matrix is an arc, a zero too. In a dense one 0, inf and NaN are none."""
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"a matrix of weights must be square, but this one has the shape {matrix.shape}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"a matrix of weights must hold real numbers, not {matrix.dtype}")
    if weight not in ("weight", None):
        raise InputError("a matrix has one weight an arc; pass weight=None to count arcs, or else leave it out")
    if isinstance(matrix, np.ndarray):
        values = np.asarray(matrix)
        masked = isinstance(matrix, np.ma.MaskedArray)  # there the mask alone says what is no arc
        tails, heads = (~np.ma.getmaskarray(matrix) if masked else (values != 0) & np.isfinite(values)).nonzero()
        weights = values[tails, heads]
    else:
        rows = matrix.tocsr()
        tails, heads = np.arange(matrix.shape[0]).repeat(np.diff(rows.indptr)), rows.indices[: rows.indptr[-1]]
        weights = rows.data[: len(heads)]
    if weight is None:
        weights = np.where(weights == np.inf, np.inf, 1)
    number: dict[Any, int] = {vertex: vertex for vertex in range(matrix.shape[0])}
    return ArcList.checked(number, tails.astype(np.int32), heads.astype(np.int32), widened(weights))
