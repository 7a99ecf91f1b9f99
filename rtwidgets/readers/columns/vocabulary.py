"""What a column's name says about it, in English, German, French, Spanish and Portuguese.

A few Swedish and Italian words are here too, for those agencies' well-known files.
"""

import re
from functools import lru_cache

from rtwidgets.readers.columns.date_text import unaccented

# Each pattern must match a whole word, in lower case and without accents.
_MEANINGS = {
    "cases": r"cases?|cas|casos?|casi|fall|f(a|ae)lle|fallzahl(en)?|anzahlfall|confirm(ed|es?)?"
    r"|confirmad[oa]s?|best(a|ae)tigte?|positi(ves?|fs?|v[oa]s?|vi)|inciden(ce|cia|t)|inzidenz"
    r"|(neu)?(infektionen|erkrankungen|infizierte)|infections?|infected|infec+(iones|oes|tados)"
    r"|contagios|onsets|pcr|ilitotal|(new|daily|total|cum)cases",
    "count": r"counts?|n|i|y|number|num|nb|nombre|numero|anzahl|antal|values?|valeur|valor|wert"
    r"|freq(uency)?|observations?|cantidad|quantidade",
    "new": r"new(cases)?|newly|daily(cases)?|weekly|neue?|neu(infektionen|erkrankungen|infizierte)"
    r"|t(a|ae)glich\w*|nouveaux?|nouvelles|quotidiens?|nuev[oa]s|nov[oa]s|diari[oa]s|nuovi|nya"
    r"|inciden(ce|cia|t)|increase|change|differenz",
    "cumulative": r"cum|cumul\w*|cumcases|kum|kumul\w*|acum|ac+umul\w*|running",
    "total": r"tota(l[est]?|les|ux|is|lcases)|gesamt\w*|insgesamt|summe|sum|suma|soma",
    "local": r"loca(l|le|les|ux|is|lly)|lokal\w*|domestic|auto[ck]h?th?on\w*|community",
    "imported": r"import\w*|border|overseas|abroad|travel\w*|eingeschleppt\w*",
    "outcome": r"deaths?|dead|died|deceased|fatalities|\w*todesf\w+|tote|verstorben\w*|deces|morts?"
    r"|muert[eo]s|fallecid\w+|defunciones|obitos?|mortes|deceduti|avlidna|recover\w*|\w*genesen\w*"
    r"|gueris\w*|recuperad\w+|curad\w+|tests?|testes|tested|pruebas|tamponi|hosp\w*|icu|uci|uti|rea"
    r"|\w*intensiv\w*|admissions?|active?|actifs|ac?tivos|aktive?|vacc?in\w*|vacun\w+|impf\w+|doses"
    r"|negative?s?|patients|providers|current|cured|discharged|sites|samples|swabs",
    "derived": r"rates?|ratio|per|pro|pour|por|taux|tasa|taxa|percent\w*|pct|prozent|share|anteil"
    r"|avg|average|mean|median|mittel\w*|moyenne|media|promedio|smoothed|rolling|ma\d+|\d+d(ay)?"
    r"|100k|100000\w*|million|lower|upper|ci|ug|og|sd|r|rt|reproduktionszahl|temp\w*|index"
    r"|positivity|prop|proportion",
    "identifier": r"ids?|[ug]?uid|fid|objectid|\w*code\d*|cod|codigo|codice|fips|iso\d?|geoid"
    r"|lat|latitude"
    r"|lon|long|lng|longitude|pop|popdata\d*|popula[tc]\w+|poblacion|einwohner\w*|bevoe?lkerung"
    r"|row|no|nr|unnamed|zip|plz|generation",
    "remark": r"notes?|comments?|remarks?|source|url|kommentar|bemerkung\w*|quelle|commentaires?"
    r"|fuente|fonte|notas?|observac\w+",
    "date": r"dates?|daterep|\w*datum|fecha|data|time|timestamp|datetime|dt|zeit",
    "day": r"days?|tag|jour|dia|t",
    "week": r"weeks?|wk|(epi|iso|mmwr|year)week|weekofyear|\w*woche|kw|semaine|semana|se"
    r"|vecka|veckonummer",
    "month": r"months?|monat|mois|mes",
    "year": r"years?|yr|(epi|iso|mmwr)year|\w*jahr|annee|an|ano|anio|ar",
    "weekday": r"weekday|dow|wochentag",
    "onset": r"onset|symptom\w*|sintomas|erkrankungs\w+|refdatum|onsetdate|dateonset",
    "birth": r"\w*birth\w*|dob|\w*geburt\w*|naissance|nacimiento|nasc\w*",
    "receipt": r"receiv\w*|enter\w*|entry|\w*regist\w*|\w*eingang\w*|declar\w*|saisie|digita\w*",
    "delay": r"delays?|lags?|(melde)?verzug|delai|retraso|atraso",
    "start": r"start\w*|begin\w*|commencing|from|von|debut|inicio|desde",
    "end": r"end|ending|ended|ende|bis|fin|fim|hasta",
    "vintage": r"updated?|datenstand|stand|published|vintage|version|issue|asof|as|extract\w*"
    r"|versao|revision|revised|snapshot|released?",
    "country": r"countr(y|ies)|nation|land|staat|pays|pais|location|entity",
    "province": r"regi(on|ons|one|ao)|states?|provinc(e|ia)|bundesland|[ck]anton|estado|uf|ccaa"
    r"|comunidad|area|place|territory|jurisdiction|prefecture|gebiet|ort|lieu|lugar|zone"
    r"|geography",
    "district": r"county|district[eo]?|distrito|(land)?kreis|bezirk|dep|departa?e?mento?|city|town"
    r"|stadt|ville|ciudad|cidade|munici\w+|commune|comuna|borough|parish|[lu]tla",
    "part": r"age[sd]?|age(gr|cat|band|class|range|\d)\w*|alter(s\w+)?|edad|idade|etaria|sex[eo]?"
    r"|gender|geschlecht|genero|race|ethnicity",
    "kind": r"group\w?|gruppe|grupo|variant\w?|status|(sub)?type?|tipo|category|class\w*|outcome"
    r"|origin|strat(um|a)|result",
    "disease": r"pathogens?|diseases?|virus|organism|krankheit|erreger|maladie|enfermedad|doenca",
    "subject": r"indicators?|indikator|indicateur|indicador|variable|metric|measure|target|topic"
    r"|signal|surv|survey|surveillance|level",
    "filler": r"of|by|the|and|de|des|du|der|do|da|in|report\w*|gemeldete?|notifi\w+|sch(a|ae)tzer"
    r"|covid\d*|19|name|lab|acquired|specimen|publish",
}
_PATTERNS = {meaning: re.compile(pattern) for meaning, pattern in _MEANINGS.items()}
# What titles say in a table of pairs or variants. These must match whole words too, but leave a
# title's other meanings as they are: in a table of counts, "source" is only a remark.
_PHRASES = {
    "infector": r"infectors?|primary|index|source|parent|donor|p(time|date)",
    "infectee": r"infectees?|secondary|recipient|offspring|s(time|date)",
    "infected by": r"infectors?|infected ?(by|from)",
    "contact": r"source|parent|primary|index|contact|ancestor|from",
    "person": r"\w*id|case|patient|infectee|name|no|nr|number",
    "exposure": r"expos\w*|infection|infected",
    "onset": rf"onsets|{_MEANINGS['onset']}",
    "diagnosis": r"sampl\w+|specimen|swab|test\w*|diagnos\w+|hospitali\w+|admi(ssion|tted)",
    "end of case": r"report\w*|notifi\w+|melde\w*|confirm\w+|death|died|outcome|discharge\w*",
    "event time": r"[ps]time",
    "not an event": r"birth\w*|dob|geburt\w*|naissance|nacimiento|age|delay|interval|days"
    r"|diff(erence)?",
    "window start": r"start|begin\w*|from|first|earliest|min|lower|lwr|lo|left|l|von|debut|inicio",
    "window end": r"end|to|until|last|latest|max|upper|upr|hi|right|r|bis|ende|fin|fim",
    "bound": r"lwr",  # the epidist package's name for the instant at which a window opens
    "interval": r"^((serial|generation)? ?(interval|time)( days)?|si)$|^incubation\w*|^delay\w*"
    r"|diff(erence)?",
    "weight": r"^(pairs|weight|number of pairs)$",
    "variant": r"variant\w?|lineage|clade|strain|voc|subtype",
}
_PHRASE_PATTERNS = {name: re.compile(rf"\b({pattern})\b") for name, pattern in _PHRASES.items()}
# Titles such as "countryname" and "pathogentype" are two words.
_COMPOUND = re.compile(r"(\w{3,}?)(name|code|(?:sub)?type|level)")
_REPORTING = re.compile(r"report|notifi|melde|publi")
_EVERYONE = re.compile(
    r"(grand |sub)?tota(l[est]?|les|ux|is)\b.*|sum|summe|suma|soma|(ins)?gesamt\w*|all( ages)?"
    r"|alle|tous|toutes|tod[oa]s|both( sexes)?|ambos( sexos)?|ensemble|overall"
    r"|all[ _-]?(ages?|age groups|sexes|genders|persons|people|regions|areas|races)|persons"
    r"|alle altersgruppen|tous ages|todas las edades|world|global|national|nationwide|statewide"
)


PLACES = ("country", "province", "district")
"""From coarse to fine."""
COUNTS = ("cases", "count", "new", "cumulative", "total", "local", "imported")
GROUPS = ("part", "kind", "disease", "subject")
"""Columns that sort rows into groups other than places."""
NOT_A_CASE = ("negative", "discarded", "not a case", "non-case", "ruled out", "negativ")


@lru_cache(maxsize=4096)
def _meanings_of(word: str) -> frozenset[str]:
    found = frozenset(meaning for meaning, pattern in _PATTERNS.items() if pattern.fullmatch(word))
    if not found and (match := _COMPOUND.fullmatch(word)) and (first := _meanings_of(match[1])):
        return first | _meanings_of(match[2])
    return found


class Name:
    """The meanings of the words in a title. `"cases" in name` asks for one."""

    def __init__(self, title: str) -> None:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unaccented(title[:200])).lower()
        words = re.findall(r"[^\W_]+", re.sub(r"100[ ,.]000", "100000", spaced))
        found = [_meanings_of(word) for word in words]
        self.words = tuple(words)
        self.stem = tuple(
            word
            for word, meanings in zip(words, found, strict=True)
            if meanings.isdisjoint((*COUNTS, "outcome", "derived", "filler"))
        )
        """The words that do not say what is counted: "guinea" in "Deaths_Guinea"."""
        self.of_reporting = bool(_REPORTING.search(spaced))
        self._meanings = set[str]().union(*found)
        if "%" in title or re.search(r"\b(7|14)\W?(days?|tage|jours|dias)\b", " ".join(words)):
            self._meanings.add("derived")
        elif re.search(
            r"\b(per|pro|por|par) (day|tag|dia|jour|week|woche|semana)$", " ".join(words)
        ):
            self._meanings = self._meanings - {"derived", "day", "week"} | {"new"}
        self.understood = bool(words) and all(found)
        """False for "New York" or "Fall River", whose familiar words then mean little."""

    def __contains__(self, meaning: str) -> bool:
        return meaning in self._meanings

    def any(self, *meanings: str) -> bool:
        return not self._meanings.isdisjoint(meanings)

    def only(self, *meanings: str) -> bool:
        """Whether the title says one of these things, and nothing else."""
        return self.understood and self.any(*meanings) and self._meanings <= {*meanings, "filler"}

    def says(self, phrase: str) -> bool:
        """Whether the title has one of the phrases about pairs and variants, such as "infector"."""
        return bool(_PHRASE_PATTERNS[phrase].search(" ".join(self.words)))

    def without(self, phrase: str) -> tuple[str, ...]:
        """The title's other words."""
        return tuple(_PHRASE_PATTERNS[phrase].sub("", " ".join(self.words)).split())


def means_no_case(text: str) -> bool:
    """Whether a status says that a person is not a case, in any spelling such as NOT_A_CASE."""
    words = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    return any(re.search(rf"\b{status.replace('-', ' ')}\b", words) for status in NOT_A_CASE)


def means_everyone(text: str) -> bool:
    """Whether a row's label marks a total over other rows."""
    return bool(_EVERYONE.fullmatch(unaccented(text).lower().rstrip(":")))


def is_total(variant: object) -> bool:
    """Whether a "variant" by this name is all cases, sequenced or not."""
    name = Name(str(variant))
    return means_everyone(" ".join(name.words)) or (
        name.words[-1:] == ("cases",) and name.only("cases", "total", "new")
    )
