"""The kriging equations of fields that were observed at the same stations, solved once."""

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
    def _weights(self) -> tuple[Array, Array, Array]:
        """Matrices that act on a point's station correlations with its common drift terms below them.

        They give the dual-form estimates, each field's gap in its own drift term, and the terms
        whose squares make up the shared variance.
        """
        whitener, terms = self._whitener, len(self._triangle)
        white = np.hstack([whitener, np.zeros((len(whitener), terms))])
        common = np.hstack([np.zeros((terms, len(whitener))), np.linalg.inv(self._triangle).T])
        own = -(self._own_on_common * self._own_scale).T @ common
        estimate = self._residuals.T @ white + self._on_common.T @ common + self._on_own[:, None] * own
        own_gap = own - self._own_basis.T @ white
        spread = np.vstack([white, common - self._basis.T @ white])
        return estimate.astype(np.float32), own_gap.astype(np.float32), spread.astype(np.float32)

    def estimate(self, points: Array, particular: Array | None, fields: Array) -> Array:
        """Estimates of `fields`; `points` holds the station correlations above the common drift terms."""
        values = self._weights[0][fields] @ points
        if particular is not None:
            values += (self._on_own * self._own_scale)[fields, None].astype(np.float32) * particular
        return values

    def variance(self, points: Array, particular: Array | None, fields: Array) -> Array:
        """Variances of those estimates."""
        terms = self._weights[2] @ points
        explained, drift = terms[: len(self._factor)], terms[len(self._factor) :]
        share = 1 - np.einsum("ij,ij->j", explained, explained) + np.einsum("ij,ij->j", drift, drift)
        if particular is not None:
            gap = self._weights[1][fields] @ points
            gap += self._own_scale[fields, None].astype(np.float32) * particular
            share = share + gap * gap
        return self.sills[fields, None].astype(np.float32) * np.maximum(share, 0)
