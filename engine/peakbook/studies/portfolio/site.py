"""One site of a portfolio, from its file or its load to its figures."""

import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from peakbook.case import Case
from peakbook.errors import InputError, PeakbookError
from peakbook.load.series import Load
from peakbook.meter.options import MeterOptions
from peakbook.meter.reader import read_meter
from peakbook.runtime.frames import Frame
from peakbook.sizing.result import SizingFigures
from peakbook.studies.sweep.batch import QuietSizer
from peakbook.studies.sweep.ranking import RankBy, RealisticFigures, figures_for


@dataclass(frozen=True)
class SiteResult:
    """A site's figures, or the reason why it has none. They are then None.

    Attributes
    ----------
    file : str
        The name of the site's file, or its key in `loads`.
    import_kwh : float or None
        The year's import without a battery. [kWh]
    peak_kw : float or None
        The year's peak without a battery. [kW]
    bill_before : float or None
        Today's bill. [currency/year]
    today, second : SizingFigures or None
        The best battery at today's prices, and under the second scenario. In a realistic ranking
        they are `RealisticFigures`.
    reason : str
        Why the site could not be sized. Empty if it could.
    """

    file: str
    import_kwh: float | None = None
    peak_kw: float | None = None
    bill_before: float | None = None
    today: SizingFigures | None = None
    second: SizingFigures | None = None
    reason: str = ""

    def to_dict(self) -> dict[str, Any]:
        """The result under the keys that `--json` prints.

        Returns
        -------
        dict
            Plain numbers, text and lists. An undefined figure is None.
        """
        points = {"today": self.today, "second": self.second}
        return vars(self) | {
            name: point and point.to_dict() | {"warnings": list(point.warnings)}
            for name, point in points.items()
        }

    @classmethod
    def from_dict(cls, figures: dict[str, Any]) -> "SiteResult":
        """The inverse of `to_dict`, with which an interrupted run is resumed.

        Parameters
        ----------
        figures : dict
            What `to_dict` returned.

        Returns
        -------
        SiteResult
        """
        points: dict[str, Any] = {
            name: _point_from(point) for name in ("today", "second") if (point := figures[name])
        }
        return cls(**figures | points)


def _point_from(figures: dict[str, Any]) -> SizingFigures:
    kind = RealisticFigures if "realistic_npv" in figures else SizingFigures
    return replace(kind(**figures), warnings=tuple(figures["warnings"]))


@dataclass(frozen=True)
class SiteJob:
    """Sizes any site under both scenarios. Each site's load replaces the cases' empty one."""

    today: Case
    second: Case
    meter: MeterOptions
    rank_by: RankBy

    def __call__(self, path: Path) -> SiteResult:
        site = self._size(path.name, lambda: read_meter(path, self.meter))
        # The row is headed with the file's name, so its reason need not repeat that or the folder.
        reason = site.reason.replace(str(path), path.name).removeprefix(f"{path.name}: ")
        return replace(site, reason=reason)

    def from_load(self, site: "tuple[str, Load | Frame]") -> SiteResult:
        """Size a site that is given by its name and its load, and not by a file."""
        name, load = site
        return self._size(
            name, lambda: load if isinstance(load, Load) else read_meter(load, self.meter)
        )

    def _size(self, name: str, read: Callable[[], Load]) -> SiteResult:
        """Whatever is wrong with one site must not stop the others, so nothing is raised."""
        try:
            load, sizer = read(), QuietSizer()
            cases = self.today.changed(load=load), self.second.changed(load=load)
            sizings = [sizer.size(case) for case in cases]
        except InputError as error:
            return SiteResult(name, reason=" ".join(map(str, error.problems)))
        except PeakbookError as error:
            return SiteResult(name, reason=str(error))
        except Exception as error:
            return SiteResult(
                name, reason=f"Peakbook met a fault that it did not expect: {error!r}"
            )
        today, second = (
            figures_for(self.rank_by, *each) for each in zip(cases, sizings, strict=True)
        )
        before = sizings[0].before
        return SiteResult(name, before.import_kwh, before.peak_kw, before.total, today, second)

    def from_content(self, name: str, content: bytes) -> SiteResult:
        """Size a site from its file's bytes, on a machine that cannot see the folder."""
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / name
            path.write_bytes(content)
            return self(path)
