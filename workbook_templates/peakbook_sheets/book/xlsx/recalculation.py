"""Asking whoever opens the file to work everything out again, and to draw from the cells."""

from collections.abc import Callable
from typing import Any

from lxml import etree

from peakbook_sheets.book.port import NOT_CALCULATED, Cell
from peakbook_sheets.book.xlsx.document import Document
from peakbook_sheets.book.xlsx.package import MAIN
from peakbook_sheets.book.xlsx.references import sole_area
from peakbook_sheets.book.xlsx.worksheet import Stored, escape_text

_CHART = "{http://schemas.openxmlformats.org/drawingml/2006/chart}"
_BEFORE_CALCULATION = ("sheets", "functionGroups", "externalReferences", "definedNames")


def ask_for_recalculation(document: Document) -> None:
    package = document.package
    settings = document.root.find(f"{MAIN}calcPr")
    if settings is None:
        settings = etree.Element(f"{MAIN}calcPr")
        *_, last = document.root.iterchildren(*(MAIN + tag for tag in _BEFORE_CALCULATION))
        last.addnext(settings)
    settings.set("fullCalcOnLoad", "1")
    package.remove_related(package.workbook_part, "calcChain")
    for part in package.related(package.workbook_part, "pivotCacheDefinition"):
        if b"worksheetSource" in package.parts[part]:
            package.tree(part).set("refreshOnLoad", "1")


def renew_chart_caches(document: Document, value_of: Callable[[Stored | None], Cell]) -> None:
    """Charts keep a copy of their data. Drop it, but renew titles: LibreOffice needs those."""
    kinds = [_CHART + kind for kind in ("numRef", "strRef", "multiLvlStrRef")]
    for chart in document.charts():
        for reference in list(chart.iter(*kinds)):
            formula = reference.find(f"{_CHART}f")
            # What is in another workbook can be drawn from the copy only.
            if formula is None or "[" in (formula.text or "["):
                continue
            reference[:] = [each for each in reference if not each.tag.endswith("Cache")]
            found = sole_area(formula.text)
            title = document.titles.get(found[0].casefold()) if found else None
            if found and title and reference.getparent().tag == f"{_CHART}tx":
                text = value_of(document.sheet(title).cell(found[1].top, found[1].left))
                if isinstance(text, str) and text != NOT_CALCULATED:
                    formula.addnext(_cache_of(text))


def _cache_of(text: str) -> Any:
    cache = etree.Element(f"{_CHART}strCache")
    etree.SubElement(cache, f"{_CHART}ptCount", val="1")
    point = etree.SubElement(cache, f"{_CHART}pt", idx="0")
    etree.SubElement(point, f"{_CHART}v").text = escape_text(text)
    return cache
