"""The usual headings of a staff list, in lower case and without accents or punctuation."""

from typing import Any

from ..words import Vocabulary

_WEEKLY = r"(?: (?:per|a|each|in a))? (?:week|wk)"
_HOURS, _SHIFTS = "(?:weekly )?(?:hours|hrs)", "(?:weekly )?(?:shifts|days)"
_USUAL = {
    "name": r"(?:(?:full|employee|staff|agent|worker|display) )?name|employee|staff(?: member)?"
    "|agent|worker|person|colleague|team member|mitarbeiter(?: ?in)?|nom|nom complet|employe"
    "|salarie|nombre|nombre completo|empleado|nome|dipendente|naam|medewerker|namn|navn",
    "first_name": "(?:first|given) ?name|forename|first|vorname|prenom|voornaam|fornamn",
    "last_name": "(?:last|family) ?name|surname|last|nachname|familienname|nom de famille"
    "|apellidos?|cognome|sobrenome|achternaam|efternamn",
    "id": "(?:(?:employee|staff|agent|payroll|emp) )?(?:id|no|number|#)|personalnummer",
    "skills": "skills?|skill ?sets?|qualifications?|competenc[ei]e?s|trained (?:on|in|for)"
    "|can (?:work|do)|activities|queues?|qualifikation(?:en)?|fahigkeiten|habilidades",
    "role": "roles?|positions?|jobs?|job (?:title|role)|departments?|dept|rolle|bereich|funktion"
    "|poste|puesto|ruolo|functie",
    "shift_types": "shift types?",
    "available": "available|availability|avail|available (?:days|times)|(?:days|times) available"
    "|working days|work ?days|verfugbar(?:keit)?|disponibilites?|disponibilidad"
    "|beschikbaar(?:heid)?",
    "unavailable": "unavailable|unavailability|not available|(?:cannot|can t) work|nicht verfugbar",
    "days_off": "(?:fixed |regular )?days? off|off days?|off|rest days?|(?:annual )?leave|holidays?"
    "|vacations?|time off|pto|urlaub|freie tage|frei|conges?|repos|vacaciones|dias libres|ferie",
    "pieces": "pieces",
    "preferences": "preferences",
    "must_work": "must work",
    "contract": "contract (?:type|name)|type of contract|vertragsart",
    "rules": "rules",
    "cost_if_used": "cost if used",
    "share": "share|fte",
    "most_days_in_a_row": "(?:most|max|maximum) (?:days in a row|consecutive (?:days|shifts))",
    "wage": "(?:hourly )?(?:wage|rate|pay|pay rate|wage rate|rate of pay)"
    "(?: (?:per )?(?:hour|hr|h))?"
    "(?: [$£€])?|hourly(?: cost)?|(?:cost|[$£€]) (?:per )?(?:hour|hr|h)"
    "|(?:stunden)?lohn|stundensatz"
    "|(?:taux|salaire) horaire|(?:salario|tarifa|precio) (?:por )?hora|paga oraria|uurloon",
    "min_shifts": rf"(?:min|minimum) {_SHIFTS}(?:{_WEEKLY})?",
    "max_shifts": rf"(?:max|maximum) {_SHIFTS}(?:{_WEEKLY})?|{_SHIFTS}{_WEEKLY}",
    "min_hours": rf"(?:min|minimum|guaranteed) {_HOURS}(?:{_WEEKLY})?|{_HOURS} min",
    "max_hours": rf"(?:max|maximum) {_HOURS}(?:{_WEEKLY})?|{_HOURS} max"
    "|max (?:stunden|heures|horas)",
    "contract_hours": rf"(?:contract(?:ed|ual)? |target )?{_HOURS}(?:{_WEEKLY})?|contract(?:ed)?"
    "|(?:wochen|vertrags|soll)?stunden|heures(?: hebdo\\w*| contrat)?|horas(?: semanales)?"
    "|ore(?: settimanali)?|(?:contract)?uren",
    "min_rest": "(?:min|minimum) rest(?: hours)?|rest hours",
    "day": "day|weekday|date",
    "from": "(?:available )?from|start(?: time)?|earliest(?: start)?|in|von",
    "to": "(?:available )?(?:to|until)|(?:end|finish)(?: time)?|latest(?: end| finish)?|out|bis",
}
KEYS = {key: Vocabulary(phrases) for key, phrases in _USUAL.items()}
NEVER_USED = Vocabulary("age|e ?mail|phone|mobile|notes?|comments?|team|grade|manager|page|stage")
NAMES = ("name", "first_name", "last_name")
SEVERAL = ("skills", "role", "days_off", "available", "unavailable", "id")  # may have more columns
PER_WEEK = Vocabulary(r"week|wk|weekly|contract\w*|wochenstunden|hebdo\w*|semanales|settimanali")
PER_OTHER = Vocabulary(r"day|daily|month|monthly|year|annual|annum|fortnight|shift")


def key_of(heading: Any) -> str | None:
    return next((key for key, words in KEYS.items() if words.is_all_of(heading)), None)
