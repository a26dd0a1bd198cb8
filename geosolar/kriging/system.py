"""The kriging equations of fields that were observed at the same stations, solved once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from geosolar.arrays import Array


class System:
    """Generalised least squares, in coordinates where the stations' errors are independent.

    `values` and `particular` are fields × stations; `common` is terms × stations.
    """

    def __init__(self, correlation: Array, values: Array, common: Array, particular: Array | None) -> None:
        self._factor = linalg.cholesky(correlation, lower=True, check_finite=False)
        self._basis, self._triangle = np.linalg.qr(self._whiten(common.T))
        white = self._whiten(values.T)
        own = np.zeros_like(white) if particular is None else self._whiten(particular.T)

        self._own_on_common = self._basis.T @ own
        own = own - self._basis @ self._own_on_common
        length = np.linalg.norm(own, axis=0)
        self.uses_own = length > 1e-3  # a term that does not vary, such as summer rain, explains nothing
        self._own_scale = np.where(self.uses_own, 1 / np.maximum(length, 1e-3), 0.0)
        self._own_basis = own * self._own_scale

        self._on_common = self._basis.T @ white
        self._on_own = (self._own_basis * white).sum(axis=0)
        self._residuals = white - self._basis @ self._on_common - self._own_basis * self._on_own
        self._freedom = np.maximum(len(correlation) - len(common) - self.uses_own, 1)
        self.sills = (self._residuals**2).sum(axis=0) / self._freedom

    def _whiten(self, columns: Array) -> Array:
        return linalg.solve_triangular(self._factor, columns, lower=True, check_finite=False)

    def deviance(self) -> Array:
        """-2 × each field's restricted log-likelihood, with its sill profiled out."""
        volume = np.log(np.diag(self._factor)).sum() + np.log(np.abs(np.diag(self._triangle))).sum()
        own = -np.log(np.where(self.uses_own, self._own_scale, 1.0))
        return self._freedom * np.log(np.maximum(self.sills, 1e-18)) + 2 * (volume + own)

    @cached_property
    def _whitener(self) -> Array:
        return self._whiten(np.eye(len(self._factor)))

    def leave_one_out(self) -> tuple[Array, Array]:
        """Each station's error (estimate less observed) and its variance, in Dubrule's closed form."""
        whitener = self._whitener
        precision = (whitener**2).sum(axis=0) - ((self._basis.T @ whitener) ** 2).sum(axis=0)
        precision = np.maximum(precision - (self._own_basis.T @ whitener) ** 2, 1e-12)
        return -(self._residuals.T @ whitener) / precision, self.sills[:, None] / precision

    @cached_property
    def _maps(self) -> tuple[Array, Array, Array]:
        """The three kinds of row of `Weights.matrix`, for every field."""
        whitener, terms = self._whitener, len(self._triangle)
        white = np.hstack([whitener, np.zeros((len(whitener), terms))])
        common = np.hstack([np.zeros((terms, len(whitener))), np.linalg.inv(self._triangle).T])
        own = -(self._own_on_common * self._own_scale).T @ common
        estimate = self._residuals.T @ white + self._on_common.T @ common + self._on_own[:, None] * own
        return estimate, own - self._own_basis.T @ white, np.vstack([white, common - self._basis.T @ white])

    def weights(self, fields: Array, variances: int) -> "Weights":
        """For estimating `fields`, with the variances of the first `variances` of them."""
        estimate, own_gap, spread = self._maps
        uncertain = fields[:variances]
        matrix = np.vstack([estimate[fields], own_gap[uncertain], *([spread] if variances else [])])
        own = (self._on_own * self._own_scale)[fields, None]
        parts = matrix, own, self._own_scale[uncertain, None], self.sills[uncertain, None]
        return Weights(len(self._factor), *(part.astype(np.float32) for part in parts))


@dataclass(frozen=True)
class Weights:
    """Dual weights: one matrix product serves a block of points for all fields.

    The rows of `matrix` give the estimates, then each field's gap in its own drift term, then the terms
    whose squares make up the variance that the fields share.
    """

    stations: int
    matrix: Array
    own: Array
    own_scale: Array
    sills: Array

    def apply(self, points: Array, particular: Array | None) -> tuple[Array, Array]:
        """Estimates and variances. `points` holds station correlations above the common drift terms."""
        count, variances = len(self.own), len(self.sills)
        product = self.matrix @ points
        estimate, gap, spread = (
            product[:count],
            product[count : count + variances],
            product[count + variances :],
        )
        if particular is not None:
            estimate += self.own * particular
            gap += self.own_scale * particular[:variances]
        if variances:
            explained, drift = spread[: self.stations], spread[self.stations :]
            gap *= gap
            gap += np.maximum(1 - np.einsum("ij,ij->j", explained, explained), 0) + np.einsum(
                "ij,ij->j", drift, drift
            )
            gap *= self.sills
        return estimate, gap
