"""`peakbook decide`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import peakbook
from peakbook.text.numbers import split_list
from peakbook_addin.cli import terminal
from peakbook_addin.cli.options import Json

if TYPE_CHECKING:
    from peakbook.studies.decision.criteria import Decision


def decide(
    matrix: Annotated[
        Path,
        Argument(
            metavar="MATRIX.csv",
            help="Costs: the futures across the first row, and an alternative on each row below.",
        ),
    ],
    probabilities: Annotated[
        str | None,
        Option(
            metavar="P1,P2,...",
            help="One for each future, such as 0.2,0.3,0.5. Without it, the matrix's row named "
            "probability is used, or else all are equally likely.",
        ),
    ] = None,
    samples: Annotated[
        int | None, Option(min=1000, help="How many sets of probabilities to draw for stability.")
    ] = None,
    seed: Annotated[int, Option(min=0, help="The same seed draws the same samples.")] = 1,
    as_json: Json = False,
) -> None:
    """Choose among alternatives by expected cost, regret and stability."""
    from peakbook.studies.decision.criteria import DEFAULT_SAMPLES
    from peakbook_sheets.words.decision import summary

    typed = None if probabilities is None else split_list(probabilities, count_is_known=True)
    decision = peakbook.decide(
        peakbook.read_cost_matrix(matrix), typed, samples=samples or DEFAULT_SAMPLES, seed=seed
    )
    terminal.report(decision.to_dict(), summary(decision), as_json)
    if not as_json:
        _print_alternatives(decision)


def _print_alternatives(decision: "Decision") -> None:
    from rich.console import Console
    from rich.table import Table

    places = 3 if decision.regret.max() < 1000 else 0
    table = Table("Alternative", box=None, pad_edge=False)
    for header in ("Expected cost", "Max regret", "Max weighted regret", "Stability"):
        table.add_column(header, justify="right", overflow="fold")
    rows = zip(decision.matrix.alternatives, *decision.by_alternative().values(), strict=True)
    for name, *amounts, area, error in rows:
        stability = f"{area:.2%} ± {error:.2%}" if area else "0"
        table.add_row(name, *(f"{amount:,.{places}f}" for amount in amounts), stability)
    print()
    Console(markup=False, highlight=False, emoji=False).print(table)
