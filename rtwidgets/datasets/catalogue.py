"""Every data set: its source, its licence, and the settings that suit it."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

import pandas as pd

from rtwidgets.core.lags import Delay, GenerationTime
from rtwidgets.core.parameters import OutbreakSize
from rtwidgets.datasets import belgium, formats, remote, stand_in
from rtwidgets.datasets.cache import RemoteFile
from rtwidgets.datasets.dataset import Dataset
from rtwidgets.readers.pairs import read_pairs

_SHIPPED = Path(__file__).with_name("outbreaks")
_COVID_DELAY = Delay.preset("covid19_report")
# A round figure of our own for infection to reported death, not a published fit.
_DEATH_DELAY = Delay.gamma(mean=21, sd=8)
# Also our own: each disease's incubation period, and a round figure for the wait after it.
_FLU_ADMISSION_DELAY = Delay.gamma(mean=5, sd=3)
_MEASLES_REPORT_DELAY = Delay.gamma(mean=20, sd=5)
_MPOX_REPORT_DELAY = Delay.gamma(mean=13, sd=6)
_EBOLA_REPORT_DELAY = Delay.gamma(mean=16, sd=9)


def _outbreak(name: str, title: str, region: str, disease: str, source: str) -> Dataset:
    path = _SHIPPED / f"{name}.csv"
    generation, delay = GenerationTime.preset(disease), Delay.preset(disease)
    return Dataset(
        name=name,
        title=title,
        source=f"{source}; as tabulated in EpiEstim 2.2-4 (Cori et al.)",
        licence="Published counts, with credit",
        generation=generation,
        delay=delay,
        days_infectious=round(generation.mean, 1),
        outbreak="small",
        region=region,
        _read=lambda: formats.shipped(path).rename(columns={"cases": region}),
    )


def _covid(
    name: str,
    title: str,
    source: str,
    licence: str,
    read: Callable[..., pd.DataFrame],
    *files: RemoteFile,
    region: str = "Italy",
    delay: Delay = _COVID_DELAY,
    counted: str = "Cases",
) -> Dataset:
    return Dataset(
        name=name,
        title=title,
        source=source,
        licence=licence,
        generation=GenerationTime.preset("covid19"),
        delay=delay,
        days_infectious=7.0,  # as in Arroyo-Marioli et al.
        outbreak="large",
        region=region,
        _read=read,
        _files=files,
        counted=counted,
    )


def _reported(
    name: str,
    title: str,
    source: str,
    licence: str,
    read: Callable[[Path], pd.DataFrame],
    file: RemoteFile,
    *,
    disease: str,
    delay: Delay,
    outbreak: OutbreakSize,
    region: str,
    counted: str = "Cases",
) -> Dataset:
    """Counts by date of report or admission, so the delay is longer than the incubation period."""
    generation = GenerationTime.preset(disease)
    covid = _covid(
        name, title, source, licence, read, file, region=region, delay=delay, counted=counted
    )
    days_infectious = round(generation.mean, 1)
    return replace(covid, generation=generation, days_infectious=days_infectious, outbreak=outbreak)


def _of_reports(dataset: Dataset) -> Dataset:
    return replace(dataset, counted="", reported=dataset.counted)


def _simulated(
    holds: Literal["pairs", "variants"], title: str, make: Callable[[], pd.DataFrame]
) -> Dataset:
    source = "Simulated by rtwidgets; not real data"
    return replace(
        _covid(f"simulated_{holds}", title, source, "MIT", make, counted=""), holds=holds
    )


_JHU = "JHU CSSE COVID-19 Data; Dong, Du and Gardner 2020, doi:10.1016/S1473-3099(20)30120-1"


def _to_6_may(path: Path) -> pd.DataFrame:
    """Where the data of Arroyo-Marioli et al. end."""
    return formats.jhu(path).loc[: pd.Timestamp("2020-05-06")]


_ENTRIES = (
    _outbreak(
        "sars2003",
        "SARS, Hong Kong, 2003",
        "Hong Kong",
        "sars",
        "Cori et al. 2009, PLoS Comput Biol 5: e1000471",
    ),
    _outbreak(
        "flu1918",
        "Influenza, Baltimore, 1918",
        "Baltimore",
        "influenza",
        "Frost and Sydenstricker 1919, Public Health Rep 34: 491",
    ),
    _outbreak(
        "flu2009",
        "H1N1, a Pennsylvania school, 2009",
        "Pennsylvania",
        "influenza",
        "Cauchemez et al. 2011, PNAS 108: 2825",
    ),
    _outbreak(
        "measles1861",
        "Measles, Hagelloch, 1861",
        "Hagelloch",
        "measles",
        "Groendyke et al. 2011, Scand J Stat 38: 600",
    ),
    _outbreak(
        "smallpox1972",
        "Smallpox, Kosovo, 1972",
        "Kosovo",
        "smallpox",
        "Fenner et al. 1988, Smallpox and its Eradication, WHO",
    ),
    _outbreak(
        "mers2014", "MERS, Saudi Arabia, 2014–15", "Saudi Arabia", "mers", "FAO EMPRES-i 2017"
    ),
    _covid(
        "jhu_cases",
        "COVID-19 cases, 2020–23 (JHU)",
        _JHU,
        "CC BY 4.0",
        formats.jhu,
        remote.JHU_CASES,
    ),
    _covid(
        "jhu_deaths",
        "COVID-19 deaths, 2020–23 (JHU)",
        _JHU,
        "CC BY 4.0",
        formats.jhu,
        remote.JHU_DEATHS,
        delay=_DEATH_DELAY,
        counted="Deaths",
    ),
    _covid(
        "jhu_cases_2020",
        "COVID-19 cases to 6 May 2020 (JHU)",
        _JHU,
        "CC BY 4.0",
        _to_6_may,
        remote.JHU_CASES_2020,
    ),
    _covid(
        "jhu_deaths_2020",
        "COVID-19 deaths to 6 May 2020 (JHU)",
        _JHU,
        "CC BY 4.0",
        _to_6_may,
        remote.JHU_DEATHS_2020,
        delay=_DEATH_DELAY,
        counted="Deaths",
    ),
    _covid(
        "ecdc_cases",
        "COVID-19 cases to Aug 2020 (ECDC)",
        "ECDC, through Our World in Data (Roser, Ritchie, Ortiz-Ospina and Hasell); "
        "mirrored by T. A. Vuong",
        "CC BY 4.0",
        formats.ecdc,
        remote.ECDC_CASES,
    ),
    _covid(
        "rki_cases",
        "COVID-19 cases, Germany (RKI)",
        "Robert Koch-Institut, through AG Stochastik, TU Ilmenau",
        "dl-de/by-2-0",
        formats.rki,
        *remote.RKI_CASES,
        region="Germany",
    ),
    _reported(
        "us_flu",
        "Influenza admissions, US, weekly from 2022",
        "CDC National Healthcare Safety Network, through FluSight",
        "US government data",
        formats.of_known_form,
        remote.US_FLU,
        disease="influenza",
        delay=_FLU_ADMISSION_DELAY,
        outbreak="large",
        region="US",
        counted="Admissions",
    ),
    _reported(
        "us_measles",
        "Measles, US counties, 2025–26",
        "JHU Measles Tracking Team",
        "CC BY 4.0",
        formats.measles,
        remote.US_MEASLES,
        disease="measles",
        delay=_MEASLES_REPORT_DELAY,
        outbreak="small",
        region="Gaines, Texas",
    ),
    _reported(
        "mpox2022",
        "Mpox, 2022–23",
        "World Health Organization, through Our World in Data",
        "WHO data; none is stated by Our World in Data's repository",
        formats.of_known_form,
        remote.MPOX,
        disease="mpox2022",
        delay=_MPOX_REPORT_DELAY,
        outbreak="medium",
        region="World",
    ),
    _reported(
        "ebola2014",
        "Ebola, West Africa, 2014",
        "WHO's and ministries' situation reports, compiled by C. Rivers and contributors",
        "Free to copy, with credit",
        formats.ebola,
        remote.EBOLA,
        disease="ebola",
        delay=_EBOLA_REPORT_DELAY,
        outbreak="medium",
        region="Guinea",
    ),
    _covid(
        "simulated",
        "Simulated epidemics",
        "Simulated by rtwidgets; not real data",
        "MIT",
        stand_in.simulated_regions,
        region="Simulated: two waves",
        delay=Delay.preset("none"),
    ),
    _of_reports(
        _reported(
            "germany_sari",
            "Severe respiratory infections, Germany, as reported weekly",
            "Robert Koch-Institut, through the RESPINOW Hub (KIT)",
            "MIT; the counts are the Robert Koch-Institut's",
            formats.sari,
            remote.GERMANY_SARI,
            disease="influenza",  # of the many causes, the one that drives the winter's peak
            delay=_FLU_ADMISSION_DELAY,
            outbreak="large",
            region="00+",
            counted="Admissions",
        )
    ),
    _of_reports(
        _reported(
            "us_flu_reports",
            "Influenza admissions, US, 2024–25, as reported weekly",
            "CDC National Healthcare Safety Network, through FluSight",
            "US government data",
            formats.reports,
            remote.US_FLU_VERSIONS,
            disease="influenza",
            delay=_FLU_ADMISSION_DELAY,
            outbreak="large",
            region="US",
            counted="Admissions",
        )
    ),
    _of_reports(
        _covid(
            "simulated_reports",
            "Simulated epidemics, reported late",
            "Simulated by rtwidgets; not real data",
            "MIT",
            stand_in.simulated_reports,
            region="Simulated: two waves",
            delay=Delay.preset("none"),
        )
    ),
    replace(
        _outbreak(
            "flu2009_pairs",
            "H1N1, a Pennsylvania school, 2009: 16 pairs",
            "Pennsylvania",
            "influenza",
            "Cauchemez et al. 2011, PNAS 108: 2825",
        ),
        counted="",
        holds="pairs",
        _read=lambda: read_pairs(_SHIPPED / "flu2009_pairs.csv"),
    ),
    replace(
        _covid(
            "covid19_pairs",
            "COVID-19, early 2020: 28 pairs",
            "Nishiura, Linton and Akhmetzhanov 2020, Int J Infect Dis 93: 284",
            "None is stated",
            formats.nishiura,
            remote.COVID19_PAIRS,
            counted="",
        ),
        holds="pairs",
    ),
    _simulated("pairs", "Simulated pairs, seen during growth", stand_in.simulated_pairs),
    _simulated("variants", "Simulated variants in four regions", stand_in.simulated_variants),
    _covid(
        "npi_dates",
        "Dates of five measures in 14 countries",
        "Flaxman et al. 2020, Imperial College London",
        "MIT",
        formats.interventions,
        remote.INTERVENTIONS,
        counted="",
    ),
    _covid(
        "mobility",
        "Mobility to May 2020",
        "Google LLC, COVID-19 Community Mobility Reports, through Open COVID-19",
        "Google's terms of service, with credit",
        formats.mobility,
        remote.MOBILITY,
        remote.COUNTRIES,
        counted="",
    ),
    _covid(
        "tests",
        "Daily tests per thousand, to May 2020",
        "Our World in Data, through TrackingR",
        "CC BY 4.0",
        formats.tests,
        remote.TESTS,
        remote.COUNTRIES,
        counted="",
    ),
    _covid(
        "stringency",
        "Stringency of measures, 2020–22",
        "Hale et al. 2021, Oxford COVID-19 Government Response Tracker",
        "CC BY 4.0",
        formats.stringency,
        remote.STRINGENCY,
        remote.COUNTRIES,
        counted="",
    ),
    _covid(
        "countries",
        "Countries' codes and populations",
        _JHU,
        "CC BY 4.0",
        formats.countries,
        remote.COUNTRIES,
        counted="",
    ),
    _covid(
        "belgium",
        "Deaths, hospitals and policy in Belgium, 2020",
        "Sciensano, mirrored by P. de Buyl and tabulated by UGent BIOMATH; Herzog et al. 2020, "
        "through L. Willem; Google; Oxford COVID-19 Government Response Tracker; KNMI",
        "Each publisher's terms, with credit",
        belgium.assemble,
        *remote.BELGIUM,
        counted="",
    ),
    _covid(
        "simulated_country",
        "A simulated country's deaths, hospitals and policy",
        "Simulated by rtwidgets; not real data",
        "MIT",
        stand_in.simulated_country,
        counted="",
    ),
)
CATALOGUE = {entry.name: entry for entry in _ENTRIES}
