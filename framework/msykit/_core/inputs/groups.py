"""What kind of animal the words in a `group` column mean."""

import re

from msykit._core.inputs.stock import Stock, column_key

GROUP_HEADERS = ("taxon group", "species group")
FISH = "bony fish"
SHARK = "shark or ray"
TURTLE = "turtle"
BIRD = "bird"
PINNIPED = "pinniped"
MAMMAL = "mammal"
OTHER = "other"

# The first that matches is used, so that a whale shark is a shark and a dolphin fish a fish.
_WORDS = (
    (
        OTHER,
        r"(shell|star|jelly|cuttle|cray|craw) ?fish(es)?|invertebrate|cephalopod\w*|crustace\w*",
    ),
    (FISH, r"ray finned|dolphin fish|bony"),
    (
        SHARK,
        r"shark|ray|\w+ray|skate|manta|(dog|saw|guitar|wedge)fish(es)?|batoid\w*|chimaer\w*|selach\w*"
        r"|elasmo\w*|chondrich\w*|holocephal\w*|cartilaginous|(carcharhin|sphyrn|alopi|mobul|dasyat"
        r"|lamn|squal|squatin|hexanch|orectolob|heterodont|pristiophor|raj|myliobat|torpedin"
        r"|rhinoprist|rhinobat|prist)(iformes|idae)",
    ),
    (TURTLE, r"\w*turtle|testudin\w*|chelon\w*|dermochel\w*|reptil\w*|sea snake"),
    (
        BIRD,
        r"\w*bird|aves|avian|albatross(es)?|petrel|shearwater|fulmar|prion|penguin|gull|tern|skua|auk"
        r"|alcid|puffin|guillemot|cormorant|shag|gannet|boob(y|ies)|pelican|duck|(procellari|diomede"
        r"|sphenisc|charadri|sul|pelecan|anser|gavi|phaethont|lar|alc)(iformes|idae)",
    ),
    (PINNIPED, r"seal|sea ?lion|walrus(es)?|pinniped\w*|phocid\w*|otari\w*"),
    (
        MAMMAL,
        r"mammal\w*|cetacea\w*|cetartiodactyla|dolphin|porpoise|whale|orca|odontocet\w*|mysticet\w*"
        r"|delphin\w*|phocoen\w*|balaen\w*|ziphi\w*|sireni\w*|dugong|manatee|otter",
    ),
    (
        FISH,
        r"\w*fish(es)?|teleost\w*|actinopteryg\w*|osteichth\w*|pisces|tuna|marlin|mackerel|herring"
        r"|sardine|anchov(y|ies)|cod|hake|gadoid|salmon\w*|eel|grouper|snapper|bream|sturgeon|scombrid"
        r"|(perc|scombr|istiophor|xiphi|carang|clupe|gad|pleuronect|scorpaen|anguill|tetraodont|belon"
        r"|beryc|lampr|lophi|mugil|acipenser|aulop|ze|spar|serran|lutjan|coryphaen)(iformes|idae)",
    ),
)


def group_of(text: str) -> str:
    """The kind of animal that some words name, or "" if there are no words.

    Parameters
    ----------
    text : str
        English or scientific words for a group, such as "Seabirds" or "Carcharhinidae".

    Returns
    -------
    str
        "bony fish", "shark or ray", "turtle", "bird", "pinniped", "mammal" or "other". Words that
        are not known give "other". No words, or a mark such as "NA", give "".
    """
    words = " ".join(re.findall(r"[^\W\d_]+", text.lower()))
    if words in ("", "na", "n a", "nan"):
        return ""
    for kind, pattern in _WORDS:
        if re.search(rf"\b({pattern})s?\b", words):
            return kind
    return OTHER


def group_of_stock(stock: Stock) -> str:
    """The kind of animal that a stock's traits name, or "" if they name none."""
    for header in ("group", *GROUP_HEADERS):
        if given := stock.info.traits.get(column_key(header)):
            return group_of(str(given))
    return ""
