"""The columns of a traits table, with their synonyms."""

NAMES = {
    "stock": ("stock id", "stock name"),
    "species": ("scientific name", "latin name", "taxon"),
    "common_name": ("english name", "name"),
    "group": ("taxon group", "species group"),
}
TRAITS = {
    "linf": ("Loo", "L infinity", "asymptotic length"),
    "k": ("vbk", "k_vb", "growth_k"),
    "t0": ("to", "tzero"),
    "l50": ("Lm", "Lmat", "Lm50", "length at maturity"),
    "a50": ("tm", "tmat", "amat", "t50", "age at maturity"),
    "tmax": ("max_age", "maximum_age", "amax", "longevity"),
    "m": ("natural_mortality",),
    "a": ("lw_a",),
    "b": ("lw_b",),
    "steepness": ("h",),
    "ato95": (),
    "a1": (),
    "sl": (),
    "sr": (),
    "litter_size": ("litter", "clutch size", "pups"),
    "breeding_interval": ("reproductive cycle",),
    "adult_survival": (),
    "juvenile_survival": (),
    "abundance": ("population size",),
    "abundance_cv": (),
    "bycatch": (),
    "recovery_factor": (),
    # Read under FLife's convention only.
    "s": (),
    "v": (),
    "minfbar": (),
    "maxfbar": (),
}
BENCHMARK = {"hmsy": ("umsy", "ermsy")}
