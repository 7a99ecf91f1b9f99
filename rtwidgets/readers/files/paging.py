"""Whether a JSON answer is only one page of the records that a server holds."""

import re
from collections.abc import Iterator

from rtwidgets.core.notes import Note
from rtwidgets.core.words import counted
from rtwidgets.readers.options import Guess

# These match keys in small letters, without their punctuation.
_RECORDS = "(count|records?|results?|rows?|items?|elements|entries|hits|features|size)"
_TOTAL = re.compile(
    rf"(odata)?count|total{_RECORDS}|(record|result|row)s?(count|total)|nhits|num(found|bermatched)"
)
_PAGE_SIZE = re.compile(r"limit|offset|page|pagesize|perpage|skip|start")
_PAGES = re.compile(r"(total|num|last)?pages|pagecount|lastpage")
_OTHER_PAGE = re.compile(
    r"(odata)?(next|prev|previous)(page)?(link|url|uri|token|cursor)?|continuationtoken"
)
_MORE = re.compile(r"exceededtransferlimit|has(more|next|nextpage)|(is)?truncated|more")
# Servers put these keys at the top, or in an object such as "meta" or "result" near the top.
_DEEPEST = 3


def notes_on(document: object, records: int) -> list[Note]:
    """A guess, if the keys around the records say that there are more than these."""
    fields = list(_keys_and_values(document, _DEEPEST))
    numbers = [(key, value) for key, value in fields if type(value) is int]
    links = [v for key, v in fields if _OTHER_PAGE.fullmatch(key) and type(v) not in (int, float)]
    says_more = any(_MORE.fullmatch(key) and value is True for key, value in fields) or any(
        _PAGES.fullmatch(key) and value > 1 for key, value in numbers
    )
    # A bare "total" or "count" may be of cases, unless other keys are about pages.
    is_paged = says_more or bool(links) or any(_PAGE_SIZE.fullmatch(key) for key, _ in numbers)
    totals = [
        value
        for key, value in numbers
        if (is_paged if key in ("total", "count") else _TOTAL.fullmatch(key))
    ]
    total = max(totals, default=0)
    # CKAN links to a next page even from the last, so a total outweighs a link.
    if total > records:
        share = f"{records:,} of {total:,} records"
    elif says_more or (any(links) and not any(key == "total" for key, _ in numbers)):
        share = f"{counted(records, 'record')}, and says that there are more"
    else:
        return []
    return [
        Guess(
            "one_page_of_many",
            f"The file is one page of a longer answer: it holds {share}. Only this page was read. "
            "Ask the server for all the records, or download them as CSV.",
        )
    ]


def _keys_and_values(node: object, depth: int) -> Iterator[tuple[str, object]]:
    """The keys and values around the records. A link in a list of links goes by its "rel"."""
    if not isinstance(node, dict) or not depth:
        return
    for key, value in node.items():
        yield re.sub("[^a-z]", "", key[:40].lower()), value
        if key == "links" and isinstance(value, list):
            yield from ((str(each.get("rel")), True) for each in value if isinstance(each, dict))
        yield from _keys_and_values(value, depth - 1)
