"""Whose public holidays apply to each region of a data set. Nothing is downloaded."""

import re
from functools import cache

_BY_COUNTRY = (
    "jhu_cases",
    "jhu_deaths",
    "jhu_cases_2020",
    "jhu_deaths_2020",
    "ecdc_cases",
    "mpox2022",
)
# Federal holidays for every state, since the reports pass through federal agencies.
_OF_THE_UNITED_STATES = ("us_flu", "us_flu_reports", "us_measles")
_OF_GERMANY = ("rki_cases", "germany_sari")
# Where a publisher's name for a country is not that of the `holidays` package.
_OTHER_NAMES = {
    "Burma": "MM",
    "Cape Verde": "CV",
    "Congo (Brazzaville)": "CG",
    "Congo (Kinshasa)": "CD",
    "Cote d'Ivoire": "CI",
    "Czech Republic": "CZ",
    "Democratic Republic of Congo": "CD",
    "Faeroe Islands": "FO",
    "Holy See": "VA",
    "Korea, North": "KP",
    "Korea, South": "KR",
    "Macedonia": "MK",
    "Saint Martin (French part)": "MF",
    "Sint Maarten (Dutch part)": "SX",
    "Swaziland": "SZ",
    "Syria": "SY",
    "Timor": "TL",
    "United Kingdom": "GB-ENG",  # where most of its people live
    "US": "US",
    "Vatican": "VA",
    "West Bank and Gaza": "PS",
}


def holidays_of(dataset: str, region: str) -> str:
    """The code for `holidays=`. Empty for ships, continents, history and simulations."""
    if dataset in _OF_THE_UNITED_STATES:
        return "US"
    if dataset in _OF_GERMANY:
        state = _german_states().get(region)
        return f"DE-{state}" if state else "DE"
    if dataset in _BY_COUNTRY:
        return _OTHER_NAMES.get(region) or _countries().get(_letters(region), "")
    return ""


def _letters(name: str) -> str:
    return re.sub("[^a-z]", "", name.lower())


@cache
def _countries() -> dict[str, str]:
    from holidays.registry import COUNTRIES  # only those who need a calendar pay for it

    return {_letters(name): code for name, code, *_ in COUNTRIES.values()}


@cache
def _german_states() -> dict[str, str]:
    import holidays

    return dict(holidays.country_holidays("DE").subdivisions_aliases)
