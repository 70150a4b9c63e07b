"""What a portfolio is told beside the case."""

from peakbook.meter.options import MeterOptions
from peakbook.parameters import Parameters, parameter
from peakbook.studies.sweep.ranking import RankBy, rank_by_parameter


class PortfolioInputs(Parameters):
    """The folder of a portfolio's meter files, its second price scenario, and what ranks it.

    docs/inputs.md lists the inputs under "Study: Portfolio". The second scenario's defaults are
    those of Martins et al., Figure 3.

    Attributes
    ----------
    meter : MeterOptions
        How every file or frame is read.
    """

    folder: str = parameter(
        "", "Folder", help="The full path of a folder with a meter file a site."
    )
    second_system_cost_scale: float = parameter(
        0.7,
        "Second scenario: system cost",
        "×",
        help="Multiplies the energy, power and fixed cost of every technology.",
        above=0,
    )
    second_demand_price_scale: float = parameter(
        1.3,
        "Second scenario: demand prices",
        "×",
        help="Multiplies every demand price.",
        at_least=0,
    )
    second_energy_price_scale: float = parameter(
        1.0,
        "Second scenario: energy prices",
        "×",
        help="Multiplies every energy price.",
        at_least=0,
    )
    rank_by: RankBy = rank_by_parameter()
    meter: MeterOptions = MeterOptions()
