"""The map of the stability areas, after Carpinelli's Figure 5c, and the points behind it."""

import numpy as np

from peakbook.studies.decision.criteria import DISAGREE, Decision, stability_map
from peakbook_sheets.book.port import Book
from peakbook_sheets.kit import style
from peakbook_sheets.kit.charts import Chart, ChartSeries
from peakbook_sheets.kit.page import Page, Sheet

_STEPS = 40
_POINTS = (_STEPS + 1) * (_STEPS + 2) // 2
_COLOURS = (*style.SERIES_COLOURS[1:], "#C9A227", "#D97BA6", "#8D6E4F")
_X, _ROWS, _KEY = "decision_map_x", "decision_map_rows", "decision_map_key"
_EXPLANATION = "On the map, white means that the criteria disagree, and ◆ is your probabilities."
_TITLES = ("decision_map_title", "decision_map_x_title", "decision_map_y_title")
_AXES, _YOURS = "decision_map_futures", ("decision_map_your_x", "decision_map_your_y")
_SHARE_AXIS = {"num_format": "0%", "min": 0, "max": 1, "major_unit": 0.2}


def _marker(kind: str, size: int, fill: str, border: str) -> dict[str, object]:
    marker = {"type": kind, "size": size, "fill": {"color": fill}, "border": {"color": border}}
    return {"marker": marker}


CHART = Chart(
    "points",
    _TITLES[0],
    _X,
    [
        *(
            ChartSeries(f"{_ROWS}.row{down}", "Area", options=_marker("square", 7, colour, colour))
            for down, colour in enumerate(_COLOURS)
        ),
        ChartSeries(
            _YOURS[1],
            "Your probabilities",
            categories=_YOURS[0],
            options=_marker("diamond", 13, "#000000", "#FFFFFF"),
        ),
    ],
    x_title=_TITLES[1],
    y_title=_TITLES[2],
    x_axis=_SHARE_AXIS,
    y_axis=_SHARE_AXIS,
    legend=False,
)


def lay_out_key(page: Page) -> None:
    """The map's colour key. It is in cells, since a legend would list unused colours too."""
    first = page.last_column + 1 - len(_COLOURS)
    page.name(_KEY, page.row, first, 1, len(_COLOURS))
    page.span(page.row, 0, first - 1, _EXPLANATION, "note", align="right", indent=1)
    for across, colour in enumerate(_COLOURS):
        page.put(page.row, first + across, None, align="center", bold=True, shrink=True)
        is_used = f'={page.address(_KEY, across=across)}<>""'
        page.highlight(page.here(page.row, first + across), is_used, colour, "#FFFFFF")
    page.skip(2)


def _layout(page: Page) -> None:
    for name, label in zip(_TITLES, ("Title", "Across", "Up"), strict=True):
        page.name(name, page.line(label), 1)
    page.name(_AXES, page.line("The two futures' numbers"), 1, 1, 2)
    for across, name in enumerate(_YOURS, start=1):
        page.name(name, page.line("Your probability"), 1)
        share = f"INDEX(decision_future_probability,INDEX({_AXES},{across}))"
        page.put(page.row - 1, 1, f'=IF(COUNT({_AXES})=0,"",{share})')
    page.skip()
    page.put(page.row, 0, "Across")
    page.name(_X, page.row, 1, 1, _POINTS)
    page.name(_ROWS, page.row + 1, 1, len(_COLOURS), _POINTS)
    for down in range(len(_COLOURS)):
        page.canvas.places[f"{_ROWS}.row{down}"] = page.canvas.places[_ROWS].one_row(down)


SHEET = Sheet(
    "Map data", "The points of the map on Decision.", _layout, backstage=True, key="map_data"
)


def write(book: Book, decision: Decision) -> None:
    found = stability_map(decision.regret, decision.probabilities, _STEPS)
    futures, alternatives = decision.matrix.futures, decision.matrix.alternatives
    chosen, counts = np.unique(found.choices[found.choices != DISAGREE], return_counts=True)
    room = len(_COLOURS) - (len(chosen) > len(_COLOURS))
    own = np.sort(chosen[np.argsort(-counts, kind="stable")[:room]])
    series = {alternatives[index]: [index] for index in own}
    if len(own) < len(chosen):
        series["Other sizes"] = np.setdiff1d(chosen, own).tolist()

    x, y = found.points.T
    book.write(_X, [x.tolist()])
    book.write(_KEY, [list(series)])
    book.write(
        _ROWS,
        [
            [
                share if choice in indices else None
                for share, choice in zip(y.tolist(), found.choices, strict=True)
            ]
            for indices in series.values()
        ],
    )
    title = "Where both criteria agree" + ", the other futures in proportion" * (len(futures) > 3)
    texts = (title, *(f"Probability of: {futures[index]}" for index in found.futures))
    for name, text in zip(_TITLES, texts, strict=True):
        book.write(name, [[text]])
    book.write(_AXES, [[index + 1.0 for index in found.futures]])
    for name, index in zip(_YOURS, found.futures, strict=True):
        book.cache(name, [[float(decision.probabilities[index])]])
