"""What the words in headings mean, in the languages that meter files come in.

Patterns are matched against `words(text)`: lower case, without accents, split at underscores.
"""

import re
import unicodedata
from functools import lru_cache

from peakbook.meter.channel import Marks, Role
from peakbook.text.times import MONTH_NAMES

# Each unit's size in kW, or in kWh.
UNIT_SIZES = {"W": 0.001, "kW": 1.0, "MW": 1000.0, "Wh": 0.001, "kWh": 1.0, "MWh": 1000.0}
_JOULE_SIZES = {"J": 1 / 3.6e6, "kJ": 1 / 3600, "MJ": 1 / 3.6, "GJ": 1000 / 3.6}
UNIT_SIZES |= _JOULE_SIZES


def is_energy(unit: str) -> bool:
    return unit in ("Wh", "kWh", "MWh", *_JOULE_SIZES)


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", text[:300])
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return " ".join("".join(each for each in letters if not unicodedata.combining(each)).split())


def _any_of(whole: str = "", within: str = "") -> re.Pattern[str]:
    """Any of the `whole` words, or of the `within` stems anywhere. A tilde stands for a space."""
    choices = [rf"(?<![a-z])(?:{'|'.join(whole.split())})(?![a-z])"] if whole else []
    return re.compile("|".join([*choices, *within.split()]).replace("~", "[ -]?"))


# Longer units first, since each is struck out of a heading once it is found.
_UNITS = [
    ("kW", _any_of("kwh/h")),
    ("MW", _any_of("mwh/h")),
    ("kWh", _any_of(r"k~w[\s·.*-]?h(?:rs?|ours?)?", r"kilo~watt~(?:h|st|u) 千瓦[时時] [(\[]度")),
    ("MWh", _any_of("m~w~h", "mega~watt~(?:h|st|u) 兆瓦[时時]")),
    ("Wh", _any_of("wh watt~hours? wattstunden?", "瓦[时時]")),
    ("kW", _any_of("k~w kilo~watts?", "千瓦")),
    ("MW", _any_of("m~w mega~watts?", "兆瓦")),
    ("W", _any_of("watts?", r"[(\[]~[w瓦]~[)\]] (?:^|[\s/])w$ \b(?:in|en|em)\sw\b")),
]
# Bare letters mean other things, such as MJ for "unit" in Czech. So they must follow a name.
_JOULES = re.compile(
    r"(?:[(\[] ?(?=[kmg]?j ?[)\]])|(?<=\w )(?=[kmg]j$)|^(?=[kg]j$))(?P<letter>[kmg]?)j"
    r"|\b(?P<prefix>kilo|mega|giga|)joules?\b(?! ?/)"
)
# Joules are the usual unit of these, and seldom that of electricity.
_NOT_ELECTRIC = _any_of("gas gaz heat steam fuel oil", "therm warm chaleur calor varme cooling")
# EnergyPlus heads a column "Electricity:Facility [J](Hourly)", beside dozens of parts and fuels.
_SIMULATED = re.compile(
    r"(?P<name>\S.*:\S.*)\[.*\] ?\((?:(?P<step>hourly|time ?step|each call|detailed)"
    r"|daily|monthly|annual|run ?period)(?::.*)?\)"
)
_SIMULATED_ROLES = (
    (Role.NET, re.compile(r"electricity net:facility|facility net purchased electric")),
    (Role.IMPORT, re.compile(r"electricity purchased:facility|facility total purchased electric")),
    (Role.EXPORT, re.compile(r"surplus sold:facility|facility total surplus electric")),
    (Role.GENERATION, re.compile(r"produced:facility|facility total produced electric")),
    (Role.CONSUMPTION, re.compile(r"^electricity:facility|facility total electric\w* demand")),
)
# These leave the unit open: "kW/h" is written for both kW and kWh, and 万 multiplies by 10,000.
_NO_UNIT = re.compile(r"w ?/ ?h\b|万")
_FOREIGN_UNIT = _any_of(
    "[km]?va(?:r|rh|h)? kwp therms? ccf hz volts? amps? eur usd gbp chf aud ct cents?",
    r"[€$£¥%°元] \b(?:p|c|k?g)/~[km]?wh \bper\s[km]wh /~m3 千乏",
)
# A heading with one of these words is no load, even if it says "kW". A word of _UNITLESS rules a
# heading out only if it names no unit.
_OTHER = _any_of(
    "cost costs price prices prix cout coste custo costo importe flags?",
    "reactiv reakt reatt reativ blind apparent aparent schein preis precio prezzo prijs preco "
    "kosten co2 status statut qualit calidad kwalit vraisembl plausib biern autocons "
    "无功 电价 电费",
)
_UNITLESS = _any_of(
    "m3 rate pf cos nsm temp gas water state estado stato etat id ean mpan mprn nmi cups esiid pod "
    r"prm cpe malo serial duration dauer duree weekday wochentag nr no\. q[1-4+-]? r[1-4i+-] re",
    "power~factor leistungsfaktor inducti indukti capaciti kapaziti temperat volta spannung "
    "tension frequen number nummer numero multiplier wandler 功率因数 电压 电流 温度 "
    r"编号 户号 倍率 (?<![\d.])[3-8]\.(?:29|[4589]|10)\.\d [(\[](?:k?v|a)[)\]] (?:^|\s)k?v$",
)
_EXPORT = _any_of(
    "received returned surplus feed~in fed~in sold outflow reverse",
    "export einspeis ruckliefer ruckspeis uberschuss inject inyec injec injet immess immission "
    r"teruglever invoed vertid exceden 反向 上网 \b[ap]-(?![a-z]) ^as(?:\W+kwh\W?)?$ "
    r"oddan ^-[ap]\b \bkwh?~re[cv]$ ^re[cv]~kwh?\b (?<![\d.])2\.(?:29|[4589]|10)\.\d",
)
_GENERATION = _any_of(
    "pv solar chp bhkw",
    "generat erzeug produ[ckzt] producao generac geracao opwek photovolt fotovolt 发电 光伏",
)
NET = _any_of("net netto saldo neto")
# Beside a Net, these name what a site makes or uses behind its meter.
BEHIND_THE_METER = _any_of(
    "pv solar chp bhkw gross brutto load", "photovolt fotovolt 光伏 facility"
)
_IMPORT = _any_of(
    "delivered offtake purchased grid~supply inflow forward fwd ai",
    "import bezug entnahme soutir prelev preliev afname levering 正向 下网 "
    r"pobor pobran ^\+[ap]\b \bkwh?~del$ ^del~kwh?\b \b[ap]\+ (?<![\d.])1\.(?:29|[4589]|10)\.\d",
)
_CONSUMPTION = _any_of(
    "load usage demand last carga carico",
    "consum consomm verbrauch verbruik forbruk forbrug kulutus lastgang 用电 负荷",
)
# These say which way the energy flows, whatever verb stands beside them.
_TO_SITE = _any_of("from~(?:the~)?grid to~customer received~by~customer bezogen")
_FROM_SITE = _any_of("to~(?:the~)?grid from~customer delivered~by~customer eingespeist")
_ROLES = (
    (Role.IMPORT, _TO_SITE),
    (Role.EXPORT, _FROM_SITE),
    (Role.EXPORT, _EXPORT),
    (Role.IMPORT, _IMPORT),
    (Role.GENERATION, _GENERATION),
    (Role.NET, NET),
    (Role.CONSUMPTION, _CONSUMPTION),
)
_START = _any_of(
    "from von ab de du desde da dal dalle van vanaf hb fra fran",
    "start begin anfang debut inicio inizio alku 开始 起始",
)
_END = _any_of(
    "to until till end ending ended he bis ende fin fine fim final hasta ate alle tot til",
    "endtime enddate endzeit enddatum eind slut loppu 结束 截止",
)
TOTAL = _any_of(
    "sum summe somme suma soma somma som max min mean average avg moyenne media gemiddelde? peak",
    "total totaal gesamt summe maxim minim mittel durchschnitt 合计 总计 小计 最大 最小 平均",
)
TARIFF_PERIOD = _any_of(
    "ht nt hp hc hp[he] hc[he] [tfp][1-6] (?:on|off|mid)?~peak shoulder day night tag nacht dag "
    "dal piek laag hoog normaal jour nuit pleines? creuses? pointe punta llano valle ponta "
    "cheias? (?:super~)?vazio low normal high",
    r"[a-z]*tarif[a-z]* [尖峰平谷] (?<![\d.])[12]\.8\.[1-9]",
)
PHASE = _any_of("l[123] phases? fase", "相")
MEAN = _any_of("avg average mean moyenne media gemiddelde?", "mittel durchschnitt 平均")
EXTREME = _any_of("max min", "maxim minim 最大 最小")
DIRECTION = _any_of("direction flow sens sentido verso", "richtung richting 方向")
QUALITY = _any_of(
    "flags? state etat estado stato laatu",
    "status statut qualit calidad qualidade kwalit kvalit validat validit 状态 质量",
)
UNUSABLE = _any_of(
    "bad faulty unusable no~data no~read(?:ing)? fehlt falta non~valido no~valid[ao]",
    "missing invalid ungultig fehlend fehlerhaft gestort nicht~verwendbar kein~wert manquant "
    "mancant ontbre ongeldig 无效 缺失",
)
ESTIMATED = _any_of("", "estim substitu interpol ersatz geschatzt geschat stimat 估")
OUTAGE = _any_of("", "outage power~(?:fail|off|down) spannungsausfall stromausfall coupure 停电")
REMARK = _any_of("notes? remarks? comments?", "bemerkung hinweis opmerking observac 备注")
ONLY_DURATION = _any_of("duration dauer duree duracion durata duur length")
DURATION = re.compile(
    f"{ONLY_DURATION.pattern}|minutes|seconds|interval|resolution|auflosung|oplosning|granular"
)
STEP = _any_of("in int min mins minutes? length", "interval resolution")
DATE = _any_of("date datum fecha data")
UNIT_LABEL = _any_of("units? uom unite unidad unidade unita eenheid enhet", "einheit yksikko 单位")
NOT_THE_READING_TIME = _any_of(
    "", "revis updat creat modif publi download erstell geandert aktualis 更新"
)
METER = _any_of(
    "id ean mpan mprn nmi cups pod prm cpe site account nr",
    "channel kanal canal meter zahl compteur contador contatore "
    "serial number nummer numero 表号 户号",
)
QUANTITY = re.compile(r"\d ?[km]?wh?\b")
# "UTC+1" names a local clock.
UTC = _any_of(r"(?:utc|gmt)(?!\s?[+-]\s?0?[1-9]|/bst)")
REGISTER = _any_of("index", r"cumul kumul zahlerstand meterstand register 示数 表码 [12]\.8\.\d")
MULTIPLIER = _any_of("", "multiplier wandlerfaktor wandlerkonstante ct~ratio 倍率")
DATE_PARTS = {
    "year": _any_of("year yr jahr annee ano anno jaar", "年"),
    "month": _any_of("month mo monat mois mes mese maand", "月"),
    "day": _any_of("day dy tag jour dia giorno dag", "日"),
    "hour": _any_of("hour hr he stunde heure hora ora uur", "时"),
    "minute": _any_of("minute min minuto minuut", "分"),
}
# What Excel's #N/A is called in its languages. A lookup gives it where it finds no reading.
_NOT_AVAILABLE = (
    "#n/a", "#na", "#n.a.", "#nv", "#n/v", "#n/d", "#n/d!", "#nd", "#n/b", "#i/t", "#saknas!",
    "#puuttuu!", "#hianyzik", "#yok", "#neni_k_dispozici", "#nedostupny", "#н/д", "#δ/υ",
)  # fmt: skip
MISSING_MARKS = frozenset(
    ("", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none", "missing",
     "no data", "k.a.", "n.v.", "n/d", "nd", "n/e", *_NOT_AVAILABLE)
)  # fmt: skip
# A month is known by its first three letters, but French needs four to tell juin from juillet.
MONTH_OF_STEM = {
    name[: 4 if name.startswith("jui") else 3]: month
    for month, names in enumerate(MONTH_NAMES, 1)
    for name in words(names).split()
}
WEEKDAY_STEMS = (
    "mon tue wed thu fri sat sun die mit don fre sam son lun mar mer jeu ven dim mie jue vie sab "
    "dom gio maa din woe vri zat zon seg ter qua qui sex"
)


@lru_cache(maxsize=4096)
def unit_in(text: str) -> str | None:
    """The one unit of power or energy that a heading names. A price per kWh names none."""
    folded, named = words(text), set()
    if _NO_UNIT.search(folded) or (
        re.search(r"/ ?[km]?w|\bper [km]w", folded) and _is_other(folded)
    ):
        return None
    for unit, pattern in _UNITS:
        folded, count = pattern.subn("#", folded)
        named |= {unit} if count else set()
    if not named and (joules := _JOULES.search(folded)):
        return {"": "J", "k": "kJ", "m": "MJ", "g": "GJ"}[
            (joules["letter"] or joules["prefix"] or "")[:1]
        ]
    return named.pop() if len(named) == 1 else None


def unit_labelled(text: str) -> str | None:
    """The unit in a cell that is known to hold one. There a bare J is no "Ja"."""
    return unit_in(text) or unit_in(f"[{text}]")


def may_hold_another_unit(heading: str) -> bool:
    """Whether a heading of no known unit has one all the same, as "[Btu]" and "x1000" are."""
    folded = re.sub(r"\(?kw ?/ ?h\)?", "", words(heading))
    return bool(re.search(r"[(\[万]|w ?/ ?h\b|btu|\b[x*] ?10+\b", folded))


def _is_other(folded: str) -> bool:
    # Under "kWh/kvarh", the rows say which is which.
    folded = re.sub(r"(?<=kw)(h?) ?/ ?kvarh?", r"\1", folded)
    return bool(_FOREIGN_UNIT.search(folded) or _OTHER.search(folded))


def role_of(text: str) -> Role:
    folded, unit = words(text), unit_in(text)
    if simulated := _SIMULATED.fullmatch(folded):
        fitting = (role for role, pattern in _SIMULATED_ROLES if pattern.search(simulated["name"]))
        return next(fitting, Role.OTHER) if simulated["step"] else Role.OTHER
    if _is_other(folded) or (_UNITLESS.search(folded) and not unit):
        return Role.OTHER
    if unit in _JOULE_SIZES and _NOT_ELECTRIC.search(folded):
        return Role.OTHER
    return next((role for role, pattern in _ROLES if pattern.search(folded)), Role.UNNAMED)


def marks_of(heading: str) -> Marks | None:
    """Which end of its interval a time column's heading says that it holds."""
    # In "fecha de lectura" and "date du relevé" the little word does not mean "from".
    folded = re.sub(r"\b(de|du|da|van) (?=\w)", "", words(heading))
    starts, ends = bool(_START.search(folded)), bool(_END.search(folded))
    return None if starts == ends else "start" if starts else "end"


def says(pattern: re.Pattern[str], text: str) -> bool:
    return bool(pattern.search(words(text)))
