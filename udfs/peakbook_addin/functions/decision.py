"""Cell functions that choose among the rows of a cost matrix, as the Decision sheet does."""

from peakbook.errors import Problems
from peakbook.studies.decision.criteria import Decision, decide
from peakbook.studies.decision.matrix import CostMatrix
from peakbook.text.numbers import parse_number
from peakbook_addin.functions.arguments import OMITTED, Cells, as_text
from peakbook_addin.functions.declare import Answer, Sample, cell_function, table_or_figure

# More would keep Excel waiting for the stability areas.
_MOST_CELLS = 10_000
_MOST_CELLS_NAMED = 10
_COSTS = (
    "Numbers only, without headings: a row for each alternative and a column for each future. "
    "Lower is better."
)
_PROBABILITIES = "A row or column with one for each future, adding up to 100%."

COSTS = Sample(
    "future_costs",
    "Costs of four sizes in three futures",
    lambda: [[810, 1000, 1260], [825, 965, 1190], [850, 955, 1150], [900, 975, 1125]],
)
CHANCES = Sample("future_chances", "The futures' probabilities", lambda: [[0.2], [0.3], [0.5]])
SIZES = Sample(
    "future_sizes", "The four sizes", lambda: [["none"], ["200 kWh"], ["400 kWh"], ["600 kWh"]]
)


@cell_function(
    costs=_COSTS,
    probabilities=f"Optional, for the weighted regret. {_PROBABILITIES}",
    examples=[(COSTS,), (COSTS, CHANCES)],
)
def pb_regret(costs: Cells, probabilities: Cells = OMITTED) -> Answer:
    """The regret matrix: what each alternative costs beyond the best one for each future."""
    decision = _decision(costs, probabilities, OMITTED)
    return (decision.weighted_regret if probabilities else decision.regret).tolist()


@cell_function(
    costs=_COSTS,
    probabilities=_PROBABILITIES,
    names="Optional. A name for each alternative. Without them, a choice is its row's number.",
    figure="Optional. One figure, such as least_expected_cost; or a column with a value for each "
    "alternative: expected_cost, max_regret, max_weighted_regret, stability or stability_error.",
    examples=[(COSTS, CHANCES, SIZES), (COSTS, CHANCES, SIZES, "least_weighted_regret")],
)
def pb_decide(
    costs: Cells, probabilities: Cells, names: Cells = OMITTED, figure: Cells = OMITTED
) -> Answer:
    """The alternatives with the lowest expected cost, the least regret and the most stability."""
    probabilities.require()
    decision = _decision(costs, probabilities, names)
    columns = decision.by_alternative()
    wanted = figure.text().casefold().replace(" ", "_")
    if wanted in columns:
        return [[value] for value in columns[wanted].tolist()]
    # A name that is a number comes back as one, so that MATCH finds it.
    given = names.line() if names else map(float, range(1, len(costs.rows) + 1))
    as_given = dict(zip(decision.matrix.alternatives, given, strict=True))
    figures = {key: as_given.get(value, value) for key, value in decision.figures().items()}
    return table_or_figure(figures, figure, decision.warnings)


def _decision(costs: Cells, probabilities: Cells, names: Cells) -> Decision:
    labels = [as_text(cell) for cell in names.line()] if names else []
    if "" in labels:
        raise names.refusal("A name is blank.", "Give each alternative one.")
    matrix = CostMatrix.of(_numbers(costs), labels)
    return decide(matrix, probabilities.line() if probabilities else None)


def _numbers(costs: Cells) -> list[list[float]]:
    costs.require()
    if len(costs.rows) * len(costs.rows[0]) > _MOST_CELLS:
        raise costs.refusal(f"It has over {_MOST_CELLS:,} cells.", "Use `peakbook decide`.")
    problems, rows = Problems(), [[0.0] * len(row) for row in costs.rows]
    for down, row in enumerate(costs.rows):
        for across, cell in enumerate(row):
            try:
                rows[down][across] = parse_number(cell)
            except ValueError as error:
                where = f"costs, row {down + 1}, column {across + 1}"
                if cell is None or (isinstance(cell, str) and cell[0].isalpha()):
                    message = "It is blank." if cell is None else f'"{cell}" is not a number.'
                    problems.add(where, message, "Give only the costs, without their headings.")
                else:
                    problems.add(where, str(error))
    del problems.found[_MOST_CELLS_NAMED:]
    problems.raise_if_any()
    return rows
