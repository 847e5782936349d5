"""The form's words for the roles of columns, and for traits."""

UNUSED = {"unused": "Do not use it"}
SERIES = {
    "year": "Year",
    "catch": "Catch",
    "index": "Index of abundance",
    "se": "Standard error of an index (log scale)",
    "cv": "CV of an index",
    "index_sd": "Standard error of an index (its own units)",
    "stock": "Name of the stock",
    "species": "Species",
    "fleet": "Fleet, area or season",
    "unit": "Unit of the catch",
    "effort": "Effort of the whole catch",
    "catch_cv": "CV of the catch",
    "previous_advice": "Catch that was advised",
    "rel_sd": "Relative SD",
    "dt": "Length of the period, in years",
}
EFFORT_OF_STOCKS = {role: SERIES[role] for role in ("year", "effort", "rel_sd", "dt", "stock")}
LENGTHS = {
    "length": "Length",
    "numbers": "Number of fish",
    "year": "Year",
    "stock": "Name of the stock",
    "species": "Species",
    "unit": "Unit of length",
}
TRAITS = {
    "linf": "Asymptotic length, L∞",
    "k": "Growth coefficient, K",
    "a50": "Age at maturity",
    "tmax": "Maximum age",
    "l50": "Length at maturity",
    "lmax": "Maximum length",
    "litter_size": "Litter size",
    "breeding_interval": "Years between litters",
    "m": "Natural mortality, M",
    "mk": "Natural mortality over growth, M/K",
    "adult_survival": "Survival of adults",
    "juvenile_survival": "Survival of the young",
    "rmax": "Maximum population growth",
    "abundance": "Abundance, in animals",
    "bycatch": "Bycatch, in animals a year",
    "bycatch_cv": "CV of the bycatch",
    "bycatch_low": "Bycatch, lower limit",
    "bycatch_high": "Bycatch, upper limit",
    "abundance_cv": "CV of the abundance",
    "recovery_factor": "Recovery factor",
    "post_release_mortality": "Share that die after release",
}
UNITS = {
    "linf": "cm",
    "l50": "cm",
    "lmax": "cm",
    "a50": "years",
    "tmax": "years",
    "k": "a year",
    "m": "a year",
}
NAMES = {
    "species": "Scientific name",
    "common_name": "Common name",
    "stock": "Name of the stock",
    "group": "Group, such as shark or bird",
}
PRIORS = {
    "stock": "Name of the stock",
    "species": "Scientific name",
    "description": "Description",
    "resilience": "Resilience",
    "r_low": "Growth rate r, lowest",
    "r_high": "Growth rate r, highest",
    "start": "State in the first year",
    "start_low": "State in the first year, lowest",
    "start_high": "State in the first year, highest",
    "end": "State in the last year",
    "end_low": "State in the last year, lowest",
    "end_high": "State in the last year, highest",
    "anchor": "State in another year",
    "anchor_year": "That other year",
    "first_year": "First year to use",
    "last_year": "Last year to use",
    "index_type": "Kind of index",
    "previous_advice": "Catch advised last time",
    "data_file": "Name of its file of data",
}
FISHING = {
    "species": "Species",
    "fleet": "Fleet",
    "overlap": "Share of the range that is fished",
    "season": "Share of the year that is fished",
    "encounter": "Share of the depths that are reached",
    "selectivity": "Share of those met that are caught",
    "capture_mortality": "Share of those caught that die",
    "at_vessel_mortality": "Share dead at the vessel",
    "post_release_mortality": "Share that die after release",
    "catchability": "Share that the fleet meets in a year",
}
MEASURES = {
    "measure": "Name of the measure",
    "fleet": "Fleet",
    "species": "Species",
    "quantity": "What it changes",
    "scale": "Factor",
    "set": "New value",
}
EFFORT = {
    "year": "Year",
    "effort": "Effort, such as hooks or sets",
    "fleet": "Fleet",
    "area": "Area",
    "season": "Season",
    "latitude": "Latitude",
    "longitude": "Longitude",
}
OBSERVED = EFFORT | {
    "trip": "Trip",
    "set": "Set",
    "species": "Species",
    "group": NAMES["group"],
    "caught": "Number caught",
    "dead": "Number dead",
    "alive": "Number released alive",
    "fate": "Fate, as dead or alive",
    "rate": "Rate of capture",
}

# The roles that each part of a study offers.
ROLES = {
    "catch": SERIES,
    "index": {
        role: SERIES[role] for role in ("year", "index", "se", "cv", "index_sd", "rel_sd", "stock")
    },
    "se": {role: SERIES[role] for role in ("year", "se", "cv", "index_sd", "stock")},
    "lengths": LENGTHS,
    "stocks": PRIORS | TRAITS,
    "traits": NAMES | TRAITS,
    "fishing": FISHING,
    "measures": MEASURES,
    "observed": OBSERVED,
    "effort": EFFORT,
}

# The traits that the form asks of a stock, and what each affects.
ASKED_TRAITS = {
    "linf": "The methods from lengths need it.",
    "k": "It decides which of ICES's rules suits the stock.",
    "l50": "It affects the spawning potential from lengths.",
    "a50": "It affects the tests of rules, and how fast the stock is taken to grow.",
    "m": "With K, it gives M/K for the methods from lengths.",
    "mk": "It affects every result from lengths. It is often near 1.5.",
}
LOOKUP = "Traits that your file lacks"
STRATA = "Strata"


def trait_with_unit(trait: str) -> str:
    """As "Maximum age (years)"."""
    if trait in UNITS:
        return f"{TRAITS[trait]} ({UNITS[trait]})"
    return TRAITS[trait]


def role_in_words(role: str) -> str:
    for roles in (UNUSED, SERIES, LENGTHS, TRAITS, NAMES, PRIORS, FISHING, MEASURES, OBSERVED):
        if role in roles:
            return roles[role]
    return role.replace("_", " ").capitalize()
