"""What headings say of a demand table's columns. Their cells have the first word; see `columns`.

Phrases are in lower case, without accents or punctuation.
"""

from typing import Any

from ..grid import Unsaved, folded, unaccented
from ..number_cells import is_number
from ..words import TOTAL, Vocabulary, words_of

TIME = Vocabulary(
    r"(?:(?:interval|period|slot|hour|time) )?(?:start|starts|starting|begin|beginning)(?: time)?"
    r"|time|from|interval|period|slot|time ?slot|time (?:band|period|interval|of day|day)|hour"
    r"|hour of day|half hour|hr|timestamp|date ?time|zeit|uhrzeit|stunde|von|beginn|intervall"
    r"|heure|horaire|debut|hora|horario|desde|inicio|intervalo|franja|ora|orario|dalle|tijd|uur"
    r"|van|tid|klokken|godzina|время|時間|时间|時刻"
)
NUMBERED = Vocabulary("period|slot|interval|time ?slot")  # 1, 2, 3 under these are no hours
END = Vocabulary(
    "end|ends|ending|ended|to|until|finish|stop|he|bis|ende|fin|hasta|fim|alle|fine|tot|einde"
)
MINUTE = Vocabulary("minute|min")
DAY = Vocabulary(
    "date|day|weekday|day of (?:the )?week|dow|datum|tag|wochentag|fecha|dia|jour|data|giorno|dag"
    "|дата|日付|日期"
)
WEEK = Vocabulary("(?:week|wk|kw|woche|semaine|semana|settimana)(?: no| number)?")
MONTH, YEAR = Vocabulary("month"), Vocabulary("year")
ACTIVITY = Vocabulary(
    "activity|role|queue|skill|split|csq|department|dept|job|position|team|campaign|channel"
    "|bereich|abteilung|poste|puesto|cola|reparto|afdeling"
)
SITE = Vocabulary("store|shop|site|branch|outlet|filiale|magasin|tienda|negozio|winkel|loja")
REMARK = Vocabulary(
    r"notes?|comments?|remarks?|#|id|no|nr|index|row|unnamed \d+|level \d|week|month|year|quarter"
    r"|(?:store|shop|site|branch|queue|skill|row|interval|period|slot|week) (?:id|no|number|code)"
    r"|bemerkung(?:en)?|kommentar|commentaires?|notas?|opmerking(?:en)?"
)
ALL = Vocabulary("all|combined|alle|tous|todos|tutti")
AVERAGE = Vocabulary("average|avg|mean|ave|ø|durchschnitt|mittelwert|moyenne|promedio|gemiddeld")

# Demand, in people
NEED = Vocabulary(
    r"needed|need|required|requirements?|req|reqd|demand|\w*bedarf|soll|benotigte?|besoins?|requis"
    r"|necesari[oa]s?|requeridos?|demanda|necessari[oa]?s?|fabbisogno|nodig|benodigde?|behov"
)
AGENTS = Vocabulary("agents?|staff|ftes?|head ?count|agenten|agentes")
PEOPLE = Vocabulary(
    "staff|staffing|people|persons|head ?count|heads|hc|agents?|ftes?|employees|workers|mitarbeiter"
    "|personal|personen|agenten|personnel|effectifs?|personnes|personas|agentes|empleados|addetti"
    "|personale|medewerkers|personeel|pessoas"
)
# Demand, in calls
OFFERED = Vocabulary(
    "offered|offer|received|presented|incoming|arrivals|arrived|entered|queued|nco|angeboten[e]?"
    "|eingehende?|eingegangene?|offerts|recus|presentes|entrants|ofrecidas|recibidas|entrantes"
    "|offerte|ricevute|aangeboden|recebidas|oferecidas"
)
CALLS = Vocabulary(
    "calls?|volumes?|vol|contacts|interactions|anrufe|anrufvolumen|appels|llamadas|chiamate"
    "|oproepen|gesprekken|chamadas|samtal"
)
CHANNEL = Vocabulary(r"\w*chats?|e ?mails?|tickets|messages|sms|callbacks")
# Words that may stand beside those above, and name no activity
FILLER = Vocabulary(
    "of|de|number|no|nr|num|n|#|count|anzahl|nombre|numero|aantal|forecast|forecasted|fcst"
    "|expected|inbound|acd|per|hour|interval|min|max|minimum|maximum|net|gross"
)
HANDLE_TIME = Vocabulary(
    r"aht|(?:handle|handling) ?(?:time|duration)|(?:avg|average|mean) (?:handle|handling)"
    r"|(?:avg|average|mean) (?:call )?(?:duration|length)|call (?:duration|length)|service time"
    r"|\w*bearbeitungs(?:zeit|dauer)|tmo|tma|dmt|(?:duree|temps) (?:moyen(?:ne)? )?de traitement"
    r"|tiempo medio de (?:operacion|atencion|gestion)|\w*(?:afhandel|behandel)tijd"
)
HANDLING_PART = Vocabulary(
    r"talk|att|acd time|hold|acw|wrap(?: ?up)?|after (?:call|contact) work|gesprachs(?:zeit|dauer)"
    r"|nach(?:be)?arbeit\w*"
)
NOT_PER_CALL = Vocabulary("total|sum|max|maximum|longest|%|count|target")
UNIT = Vocabulary("s|secs?|seconds|sek|sekunden|m|mins?|minutes|minuten|ms|h|hh|mm|ss|time")
ANSWERED = Vocabulary("answered|handled|angenommene?|beantwortete?|repondus|traites|atendidas")
# Other measures; see `measures` for when each kind is believed
PHONE_MEASURE = Vocabulary(
    r"answered|answer|handled|total handle|abandon\w*|missed|service level|occupancy|shrinkage"
    r"|adherence|transferred|longest|(?:wait|waiting|queue|answer) time|speed of answer"
    r"|(?:avg|average|max) (?:wait|delay|answer)|logged (?:in|on)|staffed|erreichbarkeit"
    r"|angenommene?|beantwortete?|verlorene?|abgebrochene?|servicelevel|wartezeit|repondus|traites"
    r"|perdus|atendidas|contestadas|perdidas|nivel de servicio|niveau de service|beantwoord"
)
PHONE_SHORTHAND = Vocabulary("ans|aban|abn|abd|sl|sla|svl|asa|art|awt|occ")
SURELY_MEASURE = Vocabulary(
    r"%|[$£€]|percent|pct|eur|usd|gbp|foot ?fall|takings|temperature|variance"
    r"|last (?:year|week)|(?:labou?r|wage) costs?|conversion rate|umsatz|kundenfrequenz"
    r"|chiffre d affaires|frequentation|afluencia|fatturato|omzet"
    r"|yhat (?:lower|upper)|(?:lower|upper) bound"
)
MEASURE = Vocabulary(
    "revenue|conversion|costs?|wages?|rate|difference|diff|surplus|shortfall|actuals?|scheduled"
    "|rostered"
)
LARGE_MEASURE = Vocabulary(
    "(?:forecast |expected )?(?:traffic|turnover|transactions|budget|customers|visitors|guests"
    "|covers|units)|kunden|besucher|frequenz|clients|clientes|facturacion|klanten"
)
MAYBE_MEASURE = Vocabulary(
    "(?:forecast |expected )?(?:sales|orders|calls|volume)|(?:(?:staff|labou?r|paid) )?hours|gap"
    "|ventas|ventes"
)

_COUNTED = (NEED, PEOPLE, OFFERED, CALLS)
_NAME_NOTHING = (HANDLE_TIME, HANDLING_PART, AVERAGE, UNIT, FILLER, TOTAL, *_COUNTED)
_CLOSED = {
    *("closed", "close", "shut", "clsd", "holiday", "geschlossen", "zu", "ruhetag", "ferme"),
    *("cerrado", "chiuso", "gesloten", "dicht", "fechado", "stangt", "lukket", "stengt"),
}
_NONE = {"", "-", "--", "\u2013", "\u2014"}


def says_closed(cell: Any) -> bool:
    return isinstance(cell, str) and unaccented(cell).rstrip(".") in _CLOSED


def says_none(cell: Any) -> bool:
    return isinstance(cell, str) and folded(cell) in _NONE


def is_figure(cell: Any) -> bool:
    """Whether a cell holds demand, or would if its formula had been worked out."""
    return is_number(cell) or isinstance(cell, Unsaved) or says_closed(cell)


def stem(heading: str) -> str:
    """The words of a heading that name an activity or a queue."""
    words = words_of(heading)
    for kind in _NAME_NOTHING:
        words = kind.without(words)
    return words


def is_generic(heading: str) -> bool:
    """Whether a heading says what is counted, as `Agents needed` does, and not for what."""
    return not stem(heading)


def is_only(heading: str, kind: Vocabulary) -> bool:
    return kind.is_in(heading) and is_generic(heading)
