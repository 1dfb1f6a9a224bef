"""The result of a fit, which is a model too."""

from __future__ import annotations

from statistics import NormalDist
from typing import Any

from ._result import Result
from ._table import Table


class FitResult(Result):
    """A result that also has the members that statsmodels gives a fit, and can be drawn from.

    The series and frames are pandas', by the ``name`` of each row.
    """

    def _stored(self) -> bytes:
        return self._answer.stored_fit() or b""

    @property
    def _rows_of_terms(self) -> Table:
        return self if "coefficient" in self else self.tables["results"]

    def _series(self, column: str) -> Any:
        import pandas

        return pandas.Series(self._rows_of_terms[column], self._rows_of_terms["name"], name=column)

    def _later(self, **keywords: Any) -> FitResult:
        from ._commands import fitted

        return fitted(self, **keywords)

    @property
    def params(self) -> Any:
        """The coefficients."""
        return self._series("coefficient")

    @property
    def bse(self) -> Any:
        """Their standard errors."""
        return self._series("std_error")

    @property
    def pvalues(self) -> Any:
        """Wald's two-sided p-values."""
        return self._series("p")

    @property
    def llf(self) -> float:
        """The log-likelihood, or NaN if there is none."""
        return float(self._rows_of_terms["log_likelihood"][0])

    @property
    def aic(self) -> float:
        """Akaike's criterion. The column ``aic_err`` has its Monte Carlo error."""
        return float(self._rows_of_terms["aic"][0])

    @property
    def bic(self) -> float:
        """Schwarz's criterion, with each observed pair as one observation."""
        return float(self._rows_of_terms["bic"][0])

    def cov_params(self) -> Any:
        """The covariance of the coefficients, but for those of single vertices in an exact fit."""
        import pandas

        table = self.tables["covariance"]
        names = table.columns[1:]
        return pandas.DataFrame([row[1:] for row in table._rows], names, names, float)

    def conf_int(self, alpha: float = 0.05) -> Any:
        """Wald's intervals at the level 1 - ``alpha``, as the columns ``low`` and ``high``."""
        import pandas

        if not 0 < alpha < 1:
            raise ValueError(f"alpha lies between 0 and 1, and is not {alpha}")
        scale = NormalDist().inv_cdf(1 - alpha / 2) / NormalDist().inv_cdf(0.975)
        ends = {end: self.params + scale * (self._series(end) - self.params) for end in ("low", "high")}
        return pandas.DataFrame(ends)

    def simulate(self, graphs: int = 1, **keywords: Any) -> FitResult:
        """The same fit with so many new graphs of its model, for ``to_networkx()`` and its like.

        This and the next two take the keywords of ``graphgas.fitted``, such as ``seed`` and ``threads``.
        """
        return self._later(graphs=graphs, **keywords)

    def goodness(self, graphs: int | None = None, **keywords: Any) -> FitResult:
        """The goodness of fit with p-values, from the fit's own graphs or from at least so many new ones.

        Its ``tables["checks"]`` has single numbers, each ``measure`` among them, and ``plot()`` the charts.
        """
        return self._later(goodness=True, graphs=graphs, **keywords)

    def predict(self, top: int | None = None, **keywords: Any) -> FitResult:
        """The likeliest of the unobserved pairs, or else of the absent ones, with their probabilities."""
        return self._later(predict=True, top=top, **keywords)
