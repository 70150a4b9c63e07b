"""A cost in straight pieces, as regions within each of which it is convex.

A region is a list of corners. Any point inside it is a mix of them, and costs their mix of costs.
"""

from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from peakbook.arrays import Floats
from peakbook.optimise.problem import Span
from peakbook.tariff.applicable import TierStart
from peakbook.tariff.compile.charges import Plane, TierCurve

# A point as (kWh, kW), and a convex polygon as its corners in order.
_Point = tuple[float, float]
_Polygon = list[_Point]
# A piece that is thinner than this share of the whole range is rounding.
_SLIVER = 1e-10


class Corner(NamedTuple):
    kwh: float
    kw: float
    cost: float
    # Where tiers differ by period: the export that the kWh are net of, and each period's share.
    netted_kwh: float = 0.0
    shares: tuple[float, ...] = ()


Region = list[Corner]


def demand_regions(
    tiers: Sequence[tuple[float, float]], kw: Span, marks_kw: Sequence[float]
) -> list[Region]:
    """For tiers of (from kW, price). A new region begins wherever the price falls.

    Each has corners at the `marks_kw` too, which change no cost.
    """
    inner_kw = {at for at in (*marks_kw, *(start for start, _ in tiers)) if kw[0] < at < kw[1]}
    corners = [
        Corner(0.0, at, cost_in_tiers(at, tiers)) for at in (kw[0], *sorted(inner_kw), kw[1])
    ]
    regions, price_before = [corners[:1]], -float("inf")
    for start, end in pairwise(corners):
        price = next(price for from_kw, price in reversed(tiers) if from_kw <= start.kw)
        if price < price_before:
            regions.append([start])
        regions[-1].append(end)
        price_before = price
    return regions


def cost_in_tiers(quantity: float, tiers: Sequence[tuple[float, float]]) -> float:
    ends = [*(start for start, _ in tiers[1:]), float("inf")]
    return sum(
        price * max(min(quantity, end) - start, 0)
        for (start, price), end in zip(tiers, ends, strict=True)
    )


def energy_regions(
    curve: TierCurve, kwh: Span, kw: Span, marks_kw: Sequence[float]
) -> list[Region]:
    """As `demand_regions`, for a month's kWh and its peak."""
    box = [(kwh[0], kw[0]), (kwh[1], kw[0]), (kwh[1], kw[1]), (kwh[0], kw[1])]
    thin_kwh = _SLIVER * max(abs(kwh[0]), abs(kwh[1]))
    pieces, is_convex = [(box, curve.base)], True
    for step in curve.steps:
        parts = [
            (part, plane, start)
            for polygon, plane in pieces
            for part, start in _split(polygon, step.starts, thin_kwh)
        ]
        pieces = [
            (part, plane.beyond(start, step.price_per_kwh) if start else plane)
            for part, plane, start in parts
        ]
        is_convex &= step.price_per_kwh > 0 or len({start for *_, start in parts}) == 1
    regions = []
    for polygon, plane in pieces:
        marked = (
            _where_positive(polygon, Plane(at, 0, -1)) for at in marks_kw if kw[0] < at < kw[1]
        )
        points = dict.fromkeys(chain(polygon, *marked))
        regions.append([Corner(*point, plane.at(*point)) for point in points])
    return [[corner for region in regions for corner in region]] if is_convex else regions


def shared_regions(
    curves: Sequence[TierCurve],
    box: tuple[Span, Span],
    marks_kw: Sequence[float],
    least_shares: Floats,
    most_netted_kwh: float,
) -> list[Region]:
    """For curves that are each paid at a share. `box` holds the ranges of the kWh and the kW.

    The cost is a product of shares and curves, and so is not straight within a region. A mix of its
    corners can match any true point and its cost, but can also cost less. That error shrinks with
    the product of the two ranges.
    """
    every_step = TierCurve(tuple(ladder for curve in curves for ladder in curve.ladders))
    extremes = least_shares + (1 - least_shares.sum()) * np.eye(len(curves))
    regions: list[Region] = []
    for region in energy_regions(every_step, *box, marks_kw):
        regions.append([])
        for kwh, kw, *_ in region:
            costs = extremes @ [curve.plane_at(kwh, kw).at(kwh, kw) for curve in curves]
            regions[-1] += [
                Corner(kwh, kw, cost, netted_kwh, tuple(shares))
                for cost, shares in zip(costs.tolist(), extremes.tolist(), strict=True)
                for netted_kwh in {0.0, most_netted_kwh}
            ]
    return regions


def _split(
    polygon: _Polygon, starts: Sequence[TierStart], thin_kwh: float
) -> list[tuple[_Polygon, TierStart | None]]:
    """The parts in which each start is the lowest and has been passed, and that before them all."""
    passed_kwh: dict[TierStart | None, Plane] = {None: Plane()}
    passed_kwh.update((start, Plane().beyond(start, 1.0)) for start in starts)
    parts = []
    for start, own in passed_kwh.items():
        part = polygon
        for other in passed_kwh.values():
            if part and other is not own:
                lead = Plane(*(mine - theirs for mine, theirs in zip(own, other, strict=True)))
                leads_kwh = [lead.at(*point) for point in part]
                if min(leads_kwh) < -thin_kwh:
                    part = _where_positive(part, lead) if max(leads_kwh) > thin_kwh else []
        if part is polygon:
            return [(polygon, start)]
        parts += [(part, start)] if part else []
    return parts


def _where_positive(polygon: _Polygon, plane: Plane) -> _Polygon:
    """The part of a polygon in which the plane is at least 0."""
    kept = []
    for one, other in pairwise([*polygon, polygon[0]]):
        here, there = plane.at(*one), plane.at(*other)
        if here >= 0:
            kept.append(one)
        if here * there < 0:
            share = here / (here - there)
            kept.append(
                (one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1]))
            )
    return kept
