"""The columns of catch, index, length and ID tables, with their synonyms.

Case, spacing, punctuation and a unit in brackets do not count.
"""

from itertools import product

from msykit._core.inputs.groups import GROUP_HEADERS
from msykit._core.inputs.stock import column_key

_YEAR = ("yr", "years", "fishing year", "año", "años", "anio", "année", "années", "an")
YEAR_KEYS = {column_key(name) for name in ("year", *_YEAR)}
_STOCK = ("stock id", "stock name", "stock code", "stocks", "FishStock", "StockKeyLabel")

SERIES = {
    "year": (*_YEAR, "season", "period"),
    "stock": _STOCK,
    "catch": ("ct", "catches", "landings", "landing", "yield", "capture", "captures", "tonnes"),
    "index": ("bt", "cpue", "lpue", "abundance", "biomass", "survey"),
    "se": ("standard error",),
    "cv": ("coefficient of variation",),
    "index_sd": (),
    "unit": ("units", "measure", "catch unit", "CatchesLandingsUnits"),
    "effort": ("fishing effort", "total effort", "nominal effort"),
    "catch_cv": ("cv catch", "cv of catch"),
    "previous_advice": (
        *("advice", "advised catch", "catch advice", "catch corresponding to advice"),
        *("predicted catch corresponding to advice", "landings corresponding to advice"),
    ),
}
LENGTHS = {
    "length": (
        *("lengths", "len", "size", "length class", "size class", "class", "bin", "LngtClass"),
        *("midpoint", "mid length", "MeanLength", "lower", "lower edge", "lower length"),
        *("total length", "fork length", "standard length", "carapace length", "TLength"),
        *("TL", "FL", "SL", "STL", "PCL", "CL", "LJFL"),
        *("talla", "tallas", "longitud", "longitud total", "taille", "longueur", "comprimento"),
    ),
    "numbers": (
        *("number", "number of fish", "count", "counts", "frequency", "freq", "n", "no", "num"),
        *("CatchNo", "CANUM", "HLNoAtLngt"),
        *("número", "frecuencia", "ejemplares", "individuos", "effectif", "effectifs", "nombre"),
        *("fréquence", "frequência", "número de individuos", "nº de individuos"),
    ),
}
# The settings in LBB's ID file. They are kept with the stock, for the method that reads them.
OF_LBB = (
    *("Years.user", "Year.select", "Lcut.user", "Lc.user", "Lstart.user"),
    *("GausSel", "MergeLF", "Pile", "Gears.user", "mm.user"),
)
# Without a stock column, one of these tells the stocks of a long table apart.
STOCK_STAND_INS = (
    *("id", "species", "scientific name", "ASFIS species", "species name", "name"),
    *("especie", "espèce"),
)

# Words of Spanish, French and Portuguese that may be in a header, without their accents.
_TRANSLATED = {
    "year": "ano anos anio annee",
    "catch": "captura capturas prise prises",
    "landings": "desembarque desembarques desembarco desembarcos descarga descargas "
    "debarquement debarquements",
    "tonnes": "toneladas",
    "discards": "descarte descartes rejets rejeicoes devolucoes",
    "index": "indice",
    "cpue": "pue",
    "abundance": "abundancia abondance",
    "biomass": "biomasa biomasse biomassa",
    "survey": "campana campagne campanha crucero cruzeiro",
    "standardised": "estandarizada estandarizado standardisee padronizada padronizado",
    "error": "erreur erro desviacion desvio ecart ee",
    "standard": "estandar tipico tipica padrao",
    "coefficient": "coeficiente",
    "variation": "variacion variacao",
    "lower": "inferior inferieure inf",
    "upper": "superior superieure sup",
    "ci": "ic",
    "limit": "limite",
    "effort": "esfuerzo esforco",
    "fishing": "peche",
    "hooks": "anzuelos hamecons anzois",
    "days": "dias jours",
    "hauls": "lances traits",
    "samples": "muestras echantillons amostras",
    "quota": "cuota cota",
    "acceptable": "aceptable aceitavel",
    "advice": "consejo avis parecer",
    "price": "precio prix preco",
    "value": "valor valeur",
    "unit": "unidad unidades unite unidade",
    "total": "totale totales totais",
    "sum": "suma soma somme",
    "fleet": "flota flotte flottille frota",
    "gear": "arte engin",
    "country": "pais pays",
    "zone": "zona",
    "quarter": "trimestre",
    "month": "mes mois",
    "exploitation": "explotacion exploracao",
    "mortality": "mortalidad mortalite mortalidade",
    "length": "talla taille comprimento",
    "age": "edad idade",
    "trawl": "arrastre chalut arrasto",
    "longline": "palangre espinhel",
    "line": "linha linea ligne",
    "seine": "cerco senne",
    "artisanal": "artesanal artisanale",
}
IN_ENGLISH = {word: english for english, words in _TRANSLATED.items() for word in words.split()}


def _phrases(firsts: tuple[str, ...], seconds: tuple[str, ...]) -> tuple[str, ...]:
    """Each of the first words, followed by each of the second."""
    return tuple(f"{first} {second}" for first, second in product(firsts, seconds))


def _ends(*stems: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The headers for the low end of a range, and those for its high end."""
    low = _phrases(stems, ("low", "lo", "min", "lower"))
    high = _phrases(stems, ("high", "hi", "max", "upper"))
    return low, high


def _depletion(abbreviation: str, *when: str) -> tuple[str, ...]:
    """The headers for depletion at one time, such as "stb" and "initial B/k"."""
    return abbreviation, *_phrases(when, ("depletion", "B/k"))


_START = _depletion("stb", "start", "initial")
_MID = _depletion("intb", "mid", "intermediate")
_END = _depletion("endb", "end", "final")
RANGES = {
    "r": _ends("r", "prior r", "r prior"),
    "k": _ends("k", "prior k", "k prior"),
    "start": _ends("start", *_START),
    "mid": _ends("mid", *_MID),
    "end": _ends("end", *_END),
    "anchor": _ends("anchor", "Bk.pr"),
    "q_years": (("q.start",), ("q.end",)),
}
YEARS = {
    "first_year": ("StartYear",),
    "last_year": ("EndYear",),
    "mid_year": ("int.yr", "int.year"),
    "anchor_year": ("Bk.yr", "Bk.year"),
}
WORDS = {
    "species": ("ScientificName", "latin name"),
    "description": ("Name",),
    "resilience": ("res",),
    "index_type": ("btype",),
    "start": _START,
    "mid": _MID,
    "end": _END,
    "anchor": ("Bk.pr",),
    "r": ("prior r", "r prior", "r range"),
    "k": ("prior k", "k prior", "k range"),
}
ID = {
    "stock": _STOCK,
    **WORDS,
    **YEARS,
    **{f"{name}_low": low for name, (low, _) in RANGES.items()},
    **{f"{name}_high": high for name, (_, high) in RANGES.items()},
    "effort_creep": ("e.creep", "creep"),
    "previous_advice": ("last advice", "current advice", "advice in force"),
    "data_file": ("CPUE_File", "catch file"),
}
# Headers of the tables that may lie beside a list of species, and that name species too.
OF_FISHING = ("overlap", "encounter", "capture mortality", "at vessel mortality", "catchability")
OF_FLEETS_OR_MEASURES = (*OF_FISHING, "fleet", "quantity")
TRAIT_NAMES = {
    "stock": ("stock id", "stock name"),
    "species": ("scientific name", "latin name", "taxon"),
    "common_name": ("english name", "name"),
    "group": GROUP_HEADERS,
}
