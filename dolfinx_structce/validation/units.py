"""Read a number with an optional unit. Pint converts, but never sees an expression."""

import functools
import math
import numbers
import re
import unicodedata
from typing import Any

from .messages import shown

_LONGEST = 80
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII | re.DOTALL)
# As in "30 × 10⁻⁶ /K". A bare "x 106" has lost its superscript, and is not read.
_POWER_OF_TEN = re.compile(
    r"(?<=[0-9.])(?:\s*[x×*·⋅]\s*|\s+)10(?:(?:\^|\*\*)[({]?([-+]?[0-9]+)[)}]?|(-[0-9]+)|(⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
)
_NAME = r"(?:[^\W\d]|[°%])++"
_FACTOR = rf"\(?{_NAME}(?:\^-?\d)?\)?"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[*/]{_FACTOR})*")
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")

# What engineers mean by names that pint lacks or reads otherwise. No input is a mass, a charge or
# an absolute temperature.
_MEANINGS = {
    **dict.fromkeys(("degC", "°C", "C", "celsius", "degree_Celsius", "°K"), "kelvin"),
    **dict.fromkeys(("degF", "°F", "F", "fahrenheit", "degree_Fahrenheit"), "delta_degF"),
    **dict.fromkeys(("lb", "lbs"), "lbf"),
    **dict.fromkeys(("Msi", "msi"), "megapsi"),
    **dict.fromkeys(("mil", "mils"), "thou"),
    **dict.fromkeys(("strain", "ε"), "(m/m)"),
    **dict.fromkeys(("microstrain", "μstrain", "ustrain", "με", "ue"), "ppm"),
    **dict.fromkeys(("inlb", "inlbs", "inlbf", "lbin", "lbfin"), "(inch*lbf)"),
    "pli": "(lbf/inch)",
    "kg": "kgf",
    "°": "degree",
    "%": "percent",
    "Nmm": "(N*mm)",
    "Nm": "(N*m)",
    "kNm": "(kN*m)",
}
# Names that have one meaning in any mix of upper and lower case. mPa and Mm have another.
_ANY_CASE = {
    name.lower(): name
    for name in ("GPa", "MPa", "kPa", "psi", "ksi", "Msi", "kJ", "kN", "MB", "GB", "MiB", "GiB")
}


def plain_number(given: Any) -> float | None:
    """The finite number that `given` is or spells, or None if it has a unit."""
    number, unit = _split(given)
    return None if unit else number


def to_base(given: Any, base: str) -> float:
    """`given` in the unit `base`, which is also the unit of a plain number."""
    number, unit = _split(given)
    if not unit or unit == base:
        return number
    if not base:
        raise ValueError(f"expected a plain number without a unit, not {shown(given)}")
    # Rounding makes "139.4 GPa" the very same number as 139400.
    value = float(f"{number * _factor(unit, base):.14g}")
    if not math.isfinite(value):
        raise ValueError(f"{shown(given)} is too large")
    return value


def _split(given: Any) -> tuple[float, str]:
    """The number and the unit's text."""
    unit = ""
    if isinstance(given, str):
        text = given.replace("\N{MINUS SIGN}", "-").replace("\N{EN DASH}", "-").strip()
        short = len(text) <= _LONGEST
        match = _NUMBER.fullmatch(_POWER_OF_TEN.sub(_exponent, text, 1)) if short else None
        if match is None:
            raise ValueError(f"expected a number, with or without a unit, not {shown(given)}")
        number, unit = float(match[1]), match[2].strip()
        if re.match(r"[,.']\d|\d(?!\s*/)", unit):
            raise ValueError(
                f"{shown(given)} is ambiguous; write a decimal point, and no thousands separator"
            )
    elif isinstance(given, numbers.Real) and not isinstance(given, bool):
        try:
            number = float(given)
        except OverflowError:
            raise ValueError("the number is too large") from None
    else:
        raise ValueError(f"expected a number, not {shown(given)}")
    if not math.isfinite(number):
        raise ValueError(f"expected a finite number, not {shown(given)}")
    return number, unit


def _exponent(power: re.Match[str]) -> str:
    return "e" + "".join(power.groups("")).translate(_SUPERSCRIPTS) + " "


def _tidy(unit: str) -> str:
    """Spell powers with ^ and products with *."""
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS), unit)
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("**", "^")
    text = re.sub(r"\s*([*/^])\s*", r"\1", re.sub("[·⋅]", "*", text))
    text = re.sub(r"^\[(.*)\]$|\{(-?\d)\}", r"\1\2", text)
    text = re.sub(r"(?:deg(?:rees?)?\.?|°)\s*([CFK])\b", r"°\1", text)
    text = re.sub(r"(?<=[a-zA-Z]) ?(-?\d)", r"^\1", text)
    # Print leaves out the space in N mm⁻¹ and kJ m⁻², where the power is the length's alone.
    text = re.sub(r"\b([kKMGm]?[NJ])([cm]?m\^-)", r"\1*\2", text)
    text = re.sub(r"(?<=/)(m|mm|in)(?=K$|°[CFK]$)", r"\1*", text)
    text = re.sub(r"\s+|(?<=[a-zA-Z])[-.](?=[a-zA-Z°])", "*", text)
    return "1" + text if text.startswith("/") else text


@functools.lru_cache(maxsize=256)
def _factor(unit: str, base: str) -> float:
    """The size of `unit` in `base`."""
    text = _tidy(unit)
    # Pint evaluates arithmetic, and would never finish 9**9**9: allow names and small powers only.
    if not _UNIT.fullmatch(text):
        raise ValueError(f"cannot read the unit {unit!r}; write one number and a unit like {base}")
    # Data sheets write µm/m-°C for µm/(m °C). The dimension tells which reading is meant.
    above, slash, below = text.partition("/")
    readings = [text, f"{above}/({below})"] if slash and "*" in below else [text]
    registry = _registry()
    try:
        spelled = [re.sub(_NAME, _for_pint, reading) for reading in readings]
        roots = [registry.get_root_units(registry.parse_units(reading)) for reading in spelled]
    except Exception:  # Pint's parser has no common error class.
        raise ValueError(
            f"unknown unit {unit!r}; upper and lower case matter, as in GPa, kJ/m^2 and mm"
        ) from None
    base_size, base_root = registry.get_root_units(base)
    for size, root in roots:
        if root == base_root:  # Unlike dimensions, root units tell an angle from a ratio.
            return float(size / base_size)
    raise ValueError(f"{unit!r} has the wrong dimension; expected a unit like {base}")


def _for_pint(match: re.Match[str]) -> str:
    name = match[0] if match[0] == "mPa" else _ANY_CASE.get(match[0].lower(), match[0])
    return _MEANINGS.get(name, name)


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
