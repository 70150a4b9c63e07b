"""The remarks on a file of bills as one text, which a workbook keeps beside its copy of them."""

import json

from peakbook.studies.estimate.inputs import EstimateInputs

_CHANGED = "Some of the bills were changed after they were read."


def as_text(inputs: EstimateInputs) -> str:
    return json.dumps({"bills": _amounts(inputs), "remarks": inputs.remarks}, ensure_ascii=False)


def remarks_in(text: str, inputs: EstimateInputs) -> tuple[str, ...]:
    """Those that still apply. Mending one bill does not settle how the others were read."""
    try:
        kept = json.loads(text)
        then, remarks = dict(kept["bills"]), tuple(kept["remarks"])
    except (ValueError, LookupError, TypeError):
        return ()
    now = _amounts(inputs)
    if not remarks or 2 * sum(kwh in then for kwh, _ in now) <= len(now):
        return ()
    return remarks if sorted(now) == sorted(kept["bills"]) else (*remarks, _CHANGED)


def _amounts(inputs: EstimateInputs) -> list[list[str]]:
    """Rounded, since a spreadsheet keeps fewer digits."""
    rows = ((each.kwh, each.peak_kw) for each in inputs.bills)
    return [["" if value is None else f"{value:.9g}" for value in row] for row in rows]
