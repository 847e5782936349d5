"""The kinds of animal that `msykit.plugin.group_of` tells apart."""

import re

FISH, SHARK, TURTLE, BIRD = "bony fish", "shark or ray", "turtle", "bird"
PINNIPED, MAMMAL, OTHER = "pinniped", "mammal", "other"
MAMMALS = (PINNIPED, MAMMAL)
TETRAPODS = (TURTLE, BIRD, *MAMMALS)

# These grow so fast that their L∞ and k look like a small fish's in millimetres.
_FAST_GIANTS = re.compile(
    r"marlin|(bill|sail|spear|sword|dolphin|sun)fish|tuna|wahoo|makaira|istio|kajikia|tetrapturus"
    r"|xiphi|thunnus|coryphaena|acanthocybium|\bmola\b",
    re.IGNORECASE,
)


def is_fast_giant(names: str) -> bool:
    return bool(_FAST_GIANTS.search(names))
