"""Traits and productivity from names alone."""

import runpy
from functools import cache

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

from msykit_lifehistory import look_up_traits, screen
from msykit_lifehistory.population.pace import pace
from msykit_lifehistory.taxa.estimates import estimate_traits
from msykit_lifehistory.taxa.tree import DATA as PACKAGED
from tests.shared_data import DATA, RAM, ROOT
from tests.validation.life_history import BYCATCH, SHARKS

SPECIES = DATA / "species"
ICCAT = SPECIES / "iccat_species.csv"
FOLDS = 5
_GROUPS = {
    "Actinopterygii": "Bony fish",
    "Chondrichthyes": "Sharks and rays",
    "Aves": "Birds",
    "Mammalia": "Mammals",
    "Testudinata": "Turtles",
}


@cache
def script():
    return runpy.run_path(str(ROOT / "lifehistory/scripts/fit_taxa.py"))


@cache
def sources():
    """The traits that the packaged model is fitted to, and the taxonomy."""
    tables = [pd.read_csv(SPECIES / f"{name}.csv") for name in ("traits", "taxonomy", "suspects")]
    return script()["mended"](*tables), tables[1]


@cache
def held_out():
    """Each measured trait of each species, and its estimate from a fit without that species."""
    traits, rows = sources()[0].dropna(subset="value"), []
    species = traits["species"].unique()
    folds = pd.Series(np.random.default_rng(1).permutation(len(species)) % FOLDS, species)
    for fold in range(FOLDS):
        is_hidden = traits["species"].map(folds) == fold
        hidden = traits[is_hidden]
        names = hidden[["species", "family", "order", "group"]].drop_duplicates()
        tree = script()["fit_tree"](traits[~is_hidden], names)
        measured = np.exp(
            np.log(hidden["value"]).groupby([hidden["species"], hidden["trait"]]).mean()
        )
        for name in names["species"]:
            taxon = tree.named(name)
            for trait, one in estimate_traits(tree, taxon, {}).by_trait.items():
                if not one.is_correction:
                    row = [name, _GROUPS[taxon.pool.root], trait, one.value, one.low, one.high]
                    rows.append([*row, measured.get((name, trait))])
    table = pd.DataFrame(
        rows, columns=["species", "group", "trait", "estimate", "low", "high", "measured"]
    )
    return table.assign(covered=table["measured"].between(table["low"], table["high"]))


def traits_table():
    rows = []
    for (group, trait), own in held_out().dropna().groupby(["group", "trait"]):
        logs = np.log(own["measured"])
        error = np.sqrt(np.mean((np.log(own["estimate"]) - logs) ** 2))
        rows.append(
            {
                "Group": group,
                "Trait": f"`{trait}`",
                "Species": f"{len(own):,}",
                "Error": f"{error:.2f}",
                "Error of the group's mean": f"{logs.std():.2f}",
                "Coverage": f"{own['covered'].mean():.0%}",
            }
        )
    return rows


@cache
def stocks():
    """The assessed stocks of the table of proxies, ranked from their species' names."""
    assessed = pd.read_csv(RAM).dropna(subset=["linf", "k"])
    result = screen(assessed[["stock", "species"]], draws=200)
    table = result.ranking.merge(assessed[["stock", "hmsy"]]).dropna(subset="rmax")
    return table.assign(concern=table["hmsy"] <= result.threshold)


def roc_area(score="rmax"):
    return roc_auc_score(stocks()["concern"], -stocks()[score].astype(float))


def roc_area_from_relatives():
    """For bony fish, with each species' own traits hidden."""
    estimates = held_out().query("group == 'Bony fish'")
    paces = estimates.pivot_table("estimate", "species", "trait").apply(pace, axis=1)
    table = stocks().assign(pace=stocks()["matched_name"].map(paces)).dropna(subset="pace")
    return roc_auc_score(table["concern"], -table["pace"])


def pace_against_hmsy():
    """For each assessed bony fish: its pace from its name, ln(2·HMSY), and its species."""
    assessed = pd.read_csv(RAM)
    table = look_up_traits(assessed[["stock", "species"]]).assign(hmsy=assessed["hmsy"])
    table = table[table["group"] == "bony fish"]
    return table.apply(pace, axis=1), np.log(2 * table["hmsy"]), table["matched_name"]


def prior_coverage():
    """The share of stocks in the 95% interval of a line that was fitted without their species."""
    x, y, species = pace_against_hmsy()
    inside = []
    for name in species.unique():
        others = species != name
        line = np.polyfit(x[others], y[others], 1)
        misses = y - np.polyval(line, x)
        inside += list(misses[~others].abs() <= 1.96 * misses[others].std(ddof=2))
    return np.mean(inside)


@cache
def against_published(name):
    path, column = {
        "sharks": (SHARKS, "rmax_published"),
        "seabirds": (BYCATCH / "seabird_rmax.csv", "rmax_published"),
        "rays": (SPECIES / "ray_rmax.csv", "rmax"),
    }[name]
    published = pd.read_csv(path).rename(columns={column: "published"})[["species", "published"]]
    table = screen(published[["species"]]).ranking.merge(published)
    # A seabird's published rmax is the invariant of the very survival that is cited.
    cited = pd.read_csv(PACKAGED / "cited_traits.csv").query("trait == 'optimal_survival'")
    ships = (table["rmax_basis"] == "published") | table["matched_name"].isin(cited["taxon"])
    return table[~ships]


@cache
def against_unshipped():
    """Protected species' traits that may not ship, beside the estimates of those traits."""
    rows = pd.read_csv(SPECIES / "protected_traits.csv").query("preferred == 1")
    rows = rows[~rows["terms"].isin(["fact", "open"])]
    table = look_up_traits(list(rows["species"].unique())).set_index("species")
    found = []
    for species, trait, value in rows[["species", "trait", "value"]].to_numpy():
        own = table.loc[species]
        if trait in ("a50", "tmax", "lmax", "litter_size") and pd.notna(own[trait]):
            is_covered = own[f"{trait}_low"] <= value <= own[f"{trait}_high"]
            found.append((np.log(own[trait] / value), is_covered))
    return pd.DataFrame(found, columns=["error", "covered"])


def correlation(name):
    table = against_published(name)
    return table["rmax"].corr(table["published"], "spearman")


def table():
    figures = {
        "Rows of ICCAT's list that are ranked, of 284": screen(ICCAT).ranking["rank"].count(),
        f"ROC area of rmax, on {len(stocks())} assessed stocks": f"{roc_area():.2f}",
        "ROC area of the rank": f"{roc_area('rank'):.2f}",
        "ROC area for bony fish, from relatives alone": f"{roc_area_from_relatives():.2f}",
        "Coverage of the prior from pace, species held out": f"{prior_coverage():.0%}",
    }
    for name, what in (("sharks", "sharks and rays"), ("rays", "rays"), ("seabirds", "seabirds")):
        count = len(against_published(name))
        figures[f"Rank correlation with published rmax: {count} {what}"] = (
            f"{correlation(name):.2f}"
        )
    unshipped = against_unshipped()
    what = f"{len(unshipped)} traits of protected species from sources that msykit does not use"
    figures[f"Error, for {what}"] = f"{np.sqrt(np.mean(unshipped['error'] ** 2)):.2f}"
    figures["Coverage of those traits"] = f"{unshipped['covered'].mean():.0%}"
    return [{"Check": name, "Result": value} for name, value in figures.items()]
