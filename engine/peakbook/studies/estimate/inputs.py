"""What an estimate is told beside the case: the bills, and what gives the load its shape."""

from collections.abc import Iterable, Mapping
from math import isnan
from os import PathLike, fspath
from typing import Any

from pydantic import model_validator

from peakbook.errors import InputError, Problem, Problems, suggest
from peakbook.meter.load_input import LoadInput
from peakbook.meter.options import MeterOptions
from peakbook.parameters import Parameters, declarations, parameter, table
from peakbook.runtime.frames import is_frame
from peakbook.studies.estimate.amounts import DecimalMark, is_blank
from peakbook.studies.estimate.bills import (
    BILLS,
    ReadBill,
    WrittenBill,
    WrittenBills,
    WrittenCell,
    read_bills,
)
from peakbook.studies.estimate.periods import month_name
from peakbook.studies.estimate.weeks import SiteKind


class MonthlyBill(Parameters):
    """One bill. docs/inputs.md lists the fields."""

    month: str = parameter(
        "",
        "Month",
        help="Such as 2025-03 or March. For another period: 2025-03-15 to 2025-04-14.",
    )
    kwh: float | None = parameter(
        None, "Energy", "kWh", help="All that was drawn from the grid, at any hour.", at_least=0
    )
    peak_kw: float | None = parameter(
        None,
        "Peak",
        "kW",
        help="The highest demand that was measured in that month. Empty means unknown.",
        at_least=0,
    )


class EstimateInputs(Parameters):
    """Twelve monthly bills, and the kind of site or another site's load as their shape.

    docs/inputs.md lists the inputs under "Study: Estimate". Bills that are at fault raise one
    InputError, which lists every problem.

    Attributes
    ----------
    bills : tuple of MonthlyBill
        Give a DataFrame; a mapping of `kwh` and any of `month` and `peak_kw` to lists; a list of
        such mappings, one for each bill; twelve kWh from January on; or the path of a file. An
        unknown peak is None.
    kind : str or None
        "office", "shop", "one-shift", "two-shift" or "round-the-clock". Its hours are synthetic.
    shape : Load or None
        Another site's load, in place of the kind's hours. Give what `read_meter` returns, a pandas
        object, or the path of a meter file.
    meter : MeterOptions
        How that meter file is read.
    remarks : tuple of str
        What was assumed in reading the bills. Peakbook fills it in, and the estimate repeats it.
    """

    kind: SiteKind | None = parameter(
        None,
        "Kind of site",
        help="When it works. A shift is a factory's. These working weeks are synthetic.",
    )
    shape_file: str = parameter(
        "",
        "Meter file of a similar site",
        help="Its full path. Its hours take the place of the kind's.",
    )
    shape_from_load: bool = parameter(
        False,
        "Take the shape from Load",
        help="Yes takes the readings on the Load sheet as those of a similar site.",
    )
    bills_file: str = parameter(
        "",
        "File of bills",
        help="The full path of a CSV or xlsx file. The next run copies it into the empty table.",
    )
    decimal_mark: DecimalMark | None = parameter(
        None, "Decimal mark", help="For bills in which 1.234 could be either.", advanced=True
    )
    bills: tuple[MonthlyBill, ...] = table(
        "Bills",
        help="Twelve months in a row, in any order. Type over the months to give their years.",
        default=tuple(MonthlyBill.model_construct(month=month_name(n)) for n in range(1, 13)),
    )
    shape: LoadInput | None = None
    meter: MeterOptions = MeterOptions()
    remarks: tuple[str, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _read_bills(cls, given: Any) -> Any:
        """All the bills are checked before any one is, so that one message names every fault."""
        if not isinstance(given, dict):
            return given
        values = dict(given)
        for name in ("bills", "shape", "bills_file", "shape_file"):
            if isinstance(values.get(name), str | PathLike):
                values[f"{name.removesuffix('_file')}_file"] = fspath(values.pop(name))
        if values.get("bills") is None:
            return {name: value for name, value in values.items() if name != "bills"}
        mark = _valid_or_none("decimal_mark", values)
        problems = Problems()
        with problems.gathering():
            if is_frame(values["bills"]):
                from peakbook.studies.estimate.bills_file import bills_of_frame

                written = bills_of_frame(values["bills"], mark)
            else:
                written = typed_bills(_rows_of(values["bills"]), mark)
            if not has_amounts(written):
                return values | {"bills": [{"month": row.month.value} for row in written.rows]}
            return values | as_inputs(written, values.get("remarks", ()))
        raise InputError(*problems.found, *_about_the_shape(values))


NO_SHAPE = Problem(
    "kind",
    "The bills do not say when the site works.",
    f"Choose its kind from: {', '.join(declarations(EstimateInputs)['kind'].choices)}. "
    "Or give the meter file of a similar site.",
    ("estimate", "kind"),
)


def typed_bills(rows: Iterable[Any], decimal_mark: DecimalMark | None) -> WrittenBills:
    """From `MonthlyBill`s, or mappings like them."""
    columns = declarations(MonthlyBill)
    written = [
        WrittenBill(
            *(
                WrittenCell(dict(row).get(key), f"bill {at + 1}, {label}", (*BILLS, at, key))
                for key, label in zip(columns, ("month", "kWh", "peak"), strict=True)
            )
        )
        for at, row in enumerate(rows)
    ]
    return WrittenBills(written, "bills", decimal_mark=decimal_mark)


def has_amounts(written: WrittenBills) -> bool:
    return any(not is_blank(cell.value) for row in written.rows for cell in row[1:])


def as_inputs(written: WrittenBills, remarks: Iterable[str] = ()) -> dict[str, Any]:
    """The `bills` and `remarks` of these bills, once they are checked."""
    bills, year = read_bills(written)
    # What the tidied rows still show is found again in them, so that it goes if they are changed.
    rows = [_as_row(each) for each in bills]
    still_shown = read_bills(typed_bills(rows, None))[1].warnings
    lost = (each for each in year.warnings if each not in still_shown)
    return {"bills": rows, "remarks": tuple(dict.fromkeys((*remarks, *lost)))}


def _as_row(bill: ReadBill) -> dict[str, Any]:
    peak_kw = None if isnan(bill.peak_kw) else bill.peak_kw
    return {"month": str(bill.period), "kwh": bill.kwh, "peak_kw": peak_kw}


def _rows_of(given: Any) -> list[dict[str, Any]]:
    if not isinstance(given, Iterable):
        raise InputError(Problem("bills", "These are no bills.", "Give twelve, or a DataFrame."))
    if isinstance(given, Mapping):
        given = {key: each for key, each in given.items() if each is not None}
        _refuse_unknown(given)
        lists = {k: list(v) if isinstance(v, Iterable) else [v] for k, v in given.items()}
        if len(set(map(len, lists.values()))) > 1:
            counts = ", ".join(f"{len(each)} for {key}" for key, each in lists.items())
            message, remedy = f"The lists differ in length: {counts}.", "An unknown peak is None."
            raise InputError(Problem("bills", message, remedy))
        return [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]
    rows = [dict(row) if isinstance(row, Mapping | MonthlyBill) else {"kwh": row} for row in given]
    _refuse_unknown(key for row in rows for key in row)
    return rows


def _refuse_unknown(keys: Iterable[str]) -> None:
    known = declarations(MonthlyBill)
    if unknown := [str(key) for key in dict.fromkeys(keys) if key not in known]:
        message = "A bill has no such field."
        raise InputError(*(Problem(key, message, suggest(key, known)) for key in unknown))


def _valid_or_none(name: str, values: Mapping[str, Any]) -> Any:
    try:
        return declarations(EstimateInputs)[name].read(values.get(name))
    except ValueError:
        return None


def _about_the_shape(values: Mapping[str, Any]) -> list[Problem]:
    """What would be refused next, once the bills are mended."""
    try:
        kind = declarations(EstimateInputs)["kind"].read(values.get("kind"))
    except ValueError as error:
        return [Problem("kind", str(error), path=NO_SHAPE.path)]
    has_shape = values.get("shape_file") or _valid_or_none("shape_from_load", values)
    return [] if kind or has_shape or values.get("shape") is not None else [NO_SHAPE]
