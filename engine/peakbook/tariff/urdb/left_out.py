"""Warnings of whatever a record holds that its tariff does not bill."""

import re
from typing import Any

from peakbook.tariff.urdb.record import Record

_NOT_MODELLED = {
    "demandreactivepowercharge": "Its charge for reactive power is left out.",
    "fixedchargeeaaddl": "Its charge for further meters is left out. One meter is assumed.",
}
_NOTES = {"energyattrs": "energy", "demandattrs": "demand", "fixedattrs": "fixed charges"}
# Fields that say who may take the tariff or where it comes from, by how their names start or end.
_DESCRIPTIVE = (
    "label uri id eiaid approved isdefault revisions supersedes supercedes sector description "
    "source voltage phasewiring peakkw demandunits country servicemax coincident"
)
_TERMS_IN_WORDS = {
    r"ratchet|minimum\s+billing\s+demand": ("lookbackpercent", "demandratchetpercentage"),
    r"minimum\s+(monthly\s+)?(charge|bill)\b": ("mincharge", "minmonthlycharge", "annualmincharge"),
}
_DESCRIPTIVE_ENDINGS = ("comments", "history", "labels")


def warn_of_what_is_left_out(record: Record) -> None:
    """Call it last, since it names each field that nothing has asked for."""
    _warn_of_terms_in_words(record)
    service = record.text("servicetype").casefold().removesuffix(" only")
    if service in ("delivery", "energy"):
        record.warn(f"It is for {service} only. Add the rest of the bill.")
    if any(record.monthly("demandratchetpercentage")) or record.number("lookbackpercent"):
        structure = record.structure("energyratestructure")
        if any(tier.is_per_kw for tiers in structure for tier in tiers):
            record.warn("Its blocks in kWh per kW use the month's own peak, without the ratchet.")
    for name, value in record.values.items():
        if name in record.asked or not _holds_anything(value):
            continue
        if name in _NOTES:
            attributes = record.attributes(name)
            terms = [f"{key.rstrip(':')} = {text}" for key, text, names in attributes if not names]
            if terms:
                record.warn(
                    f"These notes on {_NOTES[name]} are not billed: {'; '.join(terms)[:300]}. "
                    "Add any that applies to the tables."
                )
        elif name in _NOT_MODELLED:
            record.warn(_NOT_MODELLED[name])
        elif not _is_descriptive(name):
            shown = record.spelt[name]
            record.warn(f'Its field "{shown}" is not known, and is left out. Check what it means.')


def _warn_of_terms_in_words(record: Record) -> None:
    """Many records give a ratchet or a minimum only in their comments."""
    texts = [name for name in record.values if name.endswith(("description", "comments"))]
    for words, fields in _TERMS_IN_WORDS.items():
        if any(_holds_anything(record.values.get(field)) for field in fields):
            continue
        for name in texts:
            if found := re.search(words, record.text(name), re.IGNORECASE):
                record.warn(f'Its comments speak of a "{found[0]}", which is not billed. Check it.')


def _is_descriptive(name: str) -> bool:
    # A schedule or unit is left unread only where its prices are absent or all 0.
    endings = (*_DESCRIPTIVE_ENDINGS, "weekdayschedule", "weekendschedule")
    unread = ("flatdemandmonths", "flatdemandunit", "demandrateunit")
    return name.startswith((*_DESCRIPTIVE.split(), *unread)) or name.endswith(endings)


def _holds_anything(value: Any) -> bool:
    if isinstance(value, list):
        return any(map(_holds_anything, value))
    return any(map(_holds_anything, value.values())) if isinstance(value, dict) else bool(value)
