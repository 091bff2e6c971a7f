"""Which words are each other's singular and plural, in the languages where endings tell.

The rules only propose: two forms are joined if both occur, so it does no harm that "pari" is proposed for "paris".
"""

from collections.abc import Sequence

_MIN_SINGULAR = 3
_MIN_STEM = 2

# plural:singular. An ending is long enough to be safe among the words of the other languages too.
_ENDINGS = {
    "en": "s: ies:y sses:ss uses:us ases:as xes:x zes:z ches:ch shes:sh oes:o men:man yses:ysis theses:thesis",
    "es": "s: ones:ón dades:dad ores:or iales:ial nales:nal tales:tal rales:ral ices:iz enses:ense eses:és",
    "pt": "s: ões:ão ores:or iais:ial nais:nal tais:tal rais:ral gens:gem eses:ês",
    "fr": "s: eaux:eau iaux:ial naux:nal taux:tal raux:ral caux:cal",
    "ca": "s: cions:ció",
    "gl": "s:",
    "it": "zioni:zione sioni:sione menti:mento tori:tore",
    "de": "ungen:ung heiten:heit keiten:keit schaften:schaft ionen:ion täten:tät rinnen:rin",
    "nl": "ingen:ing heden:heid ties:tie teiten:teit schappen:schap",
    "sv": "ningar:ning heter:het tioner:tion",
    "tr": "lar: ler:",
}

_IRREGULAR = {
    "en": """
        men:man women:woman children:child feet:foot teeth:tooth mice:mouse geese:goose lives:life wives:wife
        knives:knife wolves:wolf halves:half shelves:shelf thieves:thief crises:crisis diagnoses:diagnosis theses:thesis
        bases:base gases:gas buses:bus lenses:lens quizzes:quiz criteria:criterion phenomena:phenomenon indices:index
        matrices:matrix vertices:vertex appendices:appendix bacteria:bacterium curricula:curriculum fungi:fungus
        nuclei:nucleus stimuli:stimulus larvae:larva
    """,
    "es": "países:país leyes:ley meses:mes mujeres:mujer jóvenes:joven voces:voz jueces:juez redes:red reyes:rey",
    "pt": "países:país homens:homem mulheres:mulher meses:mês",
    "fr": "travaux:travail jeux:jeu lieux:lieu enjeux:enjeu eaux:eau",
}

# Words that only look like the plural of another word, or mean something else than it does.
_NOT_PLURALS = {
    "en": """
        news aids arms goods means customs species series lens odds premises remains headquarters quarters earnings
        savings surroundings blues ethics economics politics physics mathematics statistics linguistics electronics
        genetics logistics dynamics mechanics athletics olympics analytics robotics graphics aesthetics optics
        diagnostics humanities securities futures commons contents damages manners windows mars wales hamas isis sars
        mers laos paris texas athens andes alps orleans jones james williams roberts adams edwards stevens richards
        phillips peters andrews daniels evans hughes johns sanders reuters gps cbs pbs https dns sms css aws ios
    """,
    "es": "país seis gas dios caos crisis lunes martes",
    "pt": "país pais seis deus caos",
    "fr": "cours fois fonds temps pays mois corps fils frais paris sens poids puits gens",
    "tr": "dolar kiler hitler",
}


class Plurals:
    """The rules of these languages together.

    Example:
        >>> Plurals(["en"]).related("policies")
        ['policie', 'policy']
    """

    def __init__(self, languages: Sequence[str]) -> None:
        endings = dict.fromkeys(pair for code in languages for pair in _pairs(_ENDINGS.get(code, "")))
        self._by_plural, self._by_singular = _by_last_letter(endings), _by_last_letter([e[::-1] for e in endings])
        self._irregular = dict(pair for code in languages for pair in _pairs(_IRREGULAR.get(code, "")))
        self._irregular_plurals = {singular: plural for plural, singular in self._irregular.items()}
        self._exceptions = {word for code in languages for word in _NOT_PLURALS.get(code, "").split()}
        self._exceptions.update(self._irregular)

    def related(self, word: str) -> list[str]:
        """The forms that could be its singular, or its plural."""
        if word in self._irregular:
            return [self._irregular[word]]
        singulars = _swapped(word, self._by_plural) if self._may_be_plural(word) else []
        forms = [form for form in singulars if len(form) >= _MIN_SINGULAR]
        if len(word) >= _MIN_SINGULAR and not (singulars and word[-2:] not in ("us", "as", "is")):
            forms += filter(self._may_be_plural, _swapped(word, self._by_singular))
        return [*forms, self._irregular_plurals[word]] if word in self._irregular_plurals else forms

    def _may_be_plural(self, word: str) -> bool:
        return word not in self._exceptions and not word.endswith("ss")


def _pairs(text: str) -> list[tuple[str, str]]:
    return [(plural, singular) for plural, _, singular in (item.partition(":") for item in text.split())]


def _by_last_letter(swaps: Sequence[tuple[str, ...]] | dict[tuple[str, str], None]) -> dict[str, list[tuple[str, str]]]:
    table: dict[str, list[tuple[str, str]]] = {}
    for old, new in swaps:
        table.setdefault(old[-1:], []).append((old, new))
    return table


def _swapped(word: str, table: dict[str, list[tuple[str, str]]]) -> list[str]:
    """`word` with each ending that it has swapped for the other."""
    swaps = table.get(word[-1:], []) + table.get("", [])
    return [word.removesuffix(old) + new for old, new in swaps if word.endswith(old, _MIN_STEM)]
