"""One record of the OpenEI Utility Rate Database, whichever way its fields are spelt."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peakbook.errors import InputError, Problem, Problems
from peakbook.text.numbers import parse_number

Row = dict[str, Any]
KW_PER_HP = 0.7457
KVA_AS_KW = "kVA is taken as kW, as if the power factor were 1."
# The bulk download and older versions of the API have other names than today's API.
_SYNONYMS = {
    "ratename": "name",
    "utilityname": "utility",
    "effectivedate": "startdate",
    "flatdemandunits": "flatdemandunit",
    "demandrateunits": "demandrateunit",
    "demandreactpwrcharge": "demandreactivepowercharge",
    "mindemand": "peakkwcapacitymin",
    "demandmin": "peakkwcapacitymin",
    "maxdemand": "peakkwcapacitymax",
    "demandmax": "peakkwcapacitymax",
    "energymin": "peakkwhusagemin",
    "minenergy": "peakkwhusagemin",
    "energymax": "peakkwhusagemax",
    "maxenergy": "peakkwhusagemax",
    "coincidentschedule": "coincidentrateschedule",
    "coincidentrateunits": "coincidentrateunit",
    "demandlabels": "demandtoulabels",
    "energykeyvals": "energyattrs",
    "demandkeyvals": "demandattrs",
    "fixedkeyvals": "fixedattrs",
}
_ENDINGS = {"strux": "structure", "sched": "schedule"}
_TIER_KEYS = ("rate", "adj", "max", "sell", "unit")
_REMEDY = "Download the tariff again as JSON, with detail=full."


@dataclass(frozen=True)
class UrdbTier:
    rate: float
    adjustment: float
    sell: float
    # Where the tier ends; None for no end.
    end: float | None
    unit: str

    @property
    def price(self) -> float:
        # Rounded, so that the sheet shows 0.05502 and not 0.055020000000000006.
        return round(self.rate + self.adjustment, 12)

    @property
    def is_per_kw(self) -> bool:
        return "/" in self.unit


@dataclass
class Record:
    """Reads fields by their lower-case API names, and notes which were never asked for."""

    source: str
    values: dict[str, Any]
    # Each name as the file spells it.
    spelt: dict[str, str]
    problems: Problems = field(default_factory=Problems)
    warnings: list[str] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)

    def get(self, name: str) -> Any:
        self.asked.add(name)
        return self.values.get(name)

    def text(self, name: str) -> str:
        return _one_line(str(self.get(name) or ""))

    def refuse(self, name: str, message: str, remedy: str = _REMEDY) -> None:
        self.problems.add(f"{self.source}, {self.spelt.get(name, name)}", message, remedy)

    def warn(self, message: str) -> None:
        """Say it in a user's words: the fields' names mean nothing to someone with a rate sheet."""
        self.warnings.append(_one_line(f"Imported tariff: {message}"))

    def number(self, name: str) -> float:
        """A field's number; 0 if it is absent."""
        return self._as_number(name, self.get(name)) or 0.0

    def number_if_any(self, name: str) -> float:
        """A field's number; 0 if it holds anything else."""
        try:
            return parse_number(self.get(name) or 0)
        except ValueError:
            return 0.0

    def monthly(self, name: str) -> list[float]:
        """Twelve numbers from January; zeros if the field is absent."""
        values = self.get(name)
        if values is None:
            return [0.0] * 12
        if not isinstance(values, list) or len(values) != 12:
            self.refuse(name, "This must be a list of twelve values, one for each month.")
            return [0.0] * 12
        return [self._as_number(name, _switch_as_number(value)) or 0.0 for value in values]

    def structure(self, name: str) -> list[list[UrdbTier]]:
        """The tiers of each period."""
        periods = self.get(name) or []
        if isinstance(periods, list):
            periods = [_unwrapped(period) for period in periods]
        if not isinstance(periods, list) or not all(map(_is_list_of_objects, periods)):
            self.refuse(name, "This must be a list of periods, each a list of tiers.")
            return []
        return [self._tiers(name, period) for period in periods]

    def schedule(self, name: str, periods: int) -> list[list[int]] | None:
        """The period, counted from 0, of each hour or part of an hour in each month."""
        months = self.get(name)
        if months is None:
            if periods == 1:
                return [[0] * 24] * 12
            self.refuse(name, f"This is missing, so the {periods} periods have no hours.")
            return None
        if not (
            isinstance(months, list)
            and len(months) == 12
            and all(isinstance(day, list) and len(day) in (24, 48, 96) for day in months)
        ):
            self.refuse(name, "This must hold twelve months of 24 hours each.")
            return None
        found = [self.period_numbers(name, day, periods) for day in months]
        return found if all(found) else None

    def attributes(self, name: str) -> list[tuple[str, str, int | None]]:
        """Free-form keys and values, each with the period from 1 if it merely names one."""
        listed, found = self.values.get(name), []
        for each in listed if isinstance(listed, list) else [listed]:
            given = each if isinstance(each, dict) else {"text": each} if each else {}
            for key, value in (
                [(given["key"], given.get("val"))] if "key" in given else given.items()
            ):
                key, value = str(key).strip(), str(value).strip()
                is_label = re.fullmatch(r"\d\d?", value) and re.search("TOU|[Pp]eak", key)
                found.append((key, value, int(value) if is_label else None))
        return found

    def period_numbers(self, name: str, values: list[Any], periods: int) -> list[int]:
        numbers = [self._as_number(name, value) for value in values]
        for value, number in zip(values, numbers, strict=True):
            if number not in range(periods):
                message = f"It names period {value}, but the prices are for 0 to {periods - 1}."
                self.refuse(name, message)
                return []
        return [int(number or 0) for number in numbers]

    def _tiers(self, name: str, period: list[dict[str, Any]]) -> list[UrdbTier]:
        tiers: list[UrdbTier] = []
        for typed in period:
            tier = {key.strip().casefold(): value for key, value in typed.items()}
            for key in sorted(tier.keys() - _TIER_KEYS):
                if "rate" in tier:
                    self.warn(f'A tier has the unknown key "{key}", which is left out.')
                else:
                    self.refuse(name, f'A tier has the unknown key "{key}".', "Correct it.")
            rate, adj, end, sell = (self._as_number(name, tier.get(key)) for key in _TIER_KEYS[:4])
            if rate is None:
                self.warn("A tier has no rate, so only its adjustment, if any, is billed.")
            unit = str(tier.get("unit") or (tiers[-1].unit if tiers else "")).strip().casefold()
            end = end if end and end < 1e30 else None
            tiers.append(UrdbTier(rate or 0.0, adj or 0.0, sell or 0.0, end, unit))
        return tiers

    def _as_number(self, name: str, value: object) -> float | None:
        if value is None or value == "":
            return None
        try:
            return parse_number(value)
        except ValueError:
            self.refuse(name, f"{json.dumps(value)[:40]} is not a number.", "Correct it.")
            return None


def with_starts(
    record: Record, kind: str, tiers: list[UrdbTier]
) -> Iterator[tuple[float, str, UrdbTier]]:
    """Each "energy" or "demand" tier with its start and that start's unit. The last has no end."""
    start, unit = 0.0, ""
    for count, tier in enumerate(tiers, start=1):
        yield start, unit, tier
        if tier.end is None:
            if any(later.price not in (0, tier.price) for later in tiers[count:]):
                record.warn(f"One {kind} tier has no end, so the tiers after it are left out.")
            return
        start, unit = tier.end, tier.unit


def read_record(path: Path) -> Record:
    found = _read_json(path)
    while isinstance(found, dict) and (inner := _wrapped_in(found)) is not None:
        found = inner
    if isinstance(found, list) and len(found) > 1 and _is_list_of_objects(found):
        names = "; ".join(str(each.get("name") or each.get("label")) for each in found[:5])
        message = f"The file holds {len(found)} tariffs ({names})."
        raise InputError(Problem(path.name, message, "Download one alone, with getpage=LABEL."))
    found = found[0] if isinstance(found, list) and found else found
    if not isinstance(found, dict):
        raise InputError(Problem(path.name, "The file holds no URDB tariff.", _REMEDY))
    record = Record(path.name, {}, {})
    for key, value in found.items():
        name = _api_name(key)
        if value in (None, "", []):
            continue
        if record.values.setdefault(name, value) != value:
            record.refuse(name, f"The file also gives this as {key}.", "Remove one of the two.")
        record.spelt.setdefault(name, key)
    return record


def _read_json(path: Path) -> Any:
    try:
        content = path.read_bytes()
    except OSError as error:
        message = f"The tariff file cannot be read ({error.strerror or error})."
        raise InputError(Problem(str(path), message, "Check its name and folder.")) from None
    try:
        try:
            found = json.loads(content)
        except UnicodeDecodeError:
            # Only names can be affected by the code page; numbers are the same in all.
            found = json.loads(content.decode("cp1252", errors="replace"))
        # A script that saves the API's answer as text wraps it in a JSON string.
        return json.loads(found) if isinstance(found, str) else found
    except json.JSONDecodeError as error:
        where, message = f"{path.name}, line {error.lineno}", f"This is not JSON ({error.msg})."
    except (RecursionError, ValueError):
        where, message = path.name, "This is not the JSON of a tariff."
    raise InputError(Problem(where, message, _REMEDY))


def _wrapped_in(found: dict[str, Any]) -> Any:
    """The API wraps tariffs in `items`, and a REopt scenario in up to four more objects."""
    named = {_api_name(key): value for key, value in found.items()}
    wrappers = ("items", "urdbresponse", "electrictariff", "scenario", "site")
    return next((named[key] for key in wrappers if isinstance(named.get(key), dict | list)), None)


def _api_name(key: str) -> str:
    name = re.sub(r"[\s_-]", "", key).casefold()
    for short, full in _ENDINGS.items():
        if name.endswith(short):
            name = name.removesuffix(short) + full
    return _SYNONYMS.get(name, name)


def _one_line(text: str) -> str:
    """Without control characters, which a workbook cannot hold."""
    return re.sub(r"[\s\x00-\x1f]+", " ", text).strip()


def _unwrapped(period: Any) -> Any:
    """The bulk download holds a period as {"energyRateTiers": [...]}."""
    return next(iter(period.values())) if isinstance(period, dict) and len(period) == 1 else period


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _switch_as_number(value: Any) -> Any:
    return {"true": 1, "false": 0}.get(str(value).casefold(), value)
