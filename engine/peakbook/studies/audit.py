"""A second opinion: the same case by the full model, and by another solver if there is one."""

from dataclasses import dataclass
from typing import Any

from peakbook.case import Case
from peakbook.sizing.result import Sizing

AUDIT_TOLERANCE = 1e-6


@dataclass(frozen=True, eq=False)
class Audit:
    fast: Sizing
    full: Sizing

    @property
    def difference(self) -> float:
        """Between the two yearly costs, as a share of the bill or the cost, whichever is larger."""
        scale = max(abs(self.full.annual_cost), abs(self.full.bill_before))
        return abs(self.fast.annual_cost - self.full.annual_cost) / (scale or 1)

    @property
    def agrees(self) -> bool:
        return self.difference <= AUDIT_TOLERANCE + self.fast.gap + self.full.gap

    def to_dict(self) -> dict[str, Any]:
        return {
            "agrees": self.agrees,
            "difference": self.difference,
            "fast": self.fast.to_dict(),
            "full": self.full.to_dict(),
        }


def audit(case: Case) -> Audit:
    """Solve by the fast method, then by the full model: with CBC where it is installed."""
    from peakbook.optimise.solvers import find_cbc
    from peakbook.sizing.size import size

    fast = size(case.with_settings({"method": "fast"}))
    again = {"method": "full", "solver": "cbc" if find_cbc() else "highs"}
    return Audit(fast, size(case.with_settings({**again, "technology": fast.technology.name})))
