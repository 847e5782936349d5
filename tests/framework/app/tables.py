"""Small tables for the app's tests."""

from msykit._app.forms.controls import key_of

YEARS = range(2001, 2021)
CATCHES = [300 + 40 * min(step, 22 - step) for step in range(20)]
RATES = [round(9 - 0.3 * step + 0.4 * (step % 3), 1) for step in range(20)]


def table(header, *columns, between=","):
    """Its first column is of years."""
    rows = zip(YEARS, *columns, strict=False)
    return "\n".join([header, *(between.join(map(str, row)) for row in rows)])


COD = table("year,catch,cpue", CATCHES, RATES)


def role(file, header, sheet=""):
    return key_of("role", file, sheet, header)


def ticked(group, name):
    return {key_of("option", group, "of", name, ""): "yes"}


def setting(group, name, key):
    return key_of("option", group, "of", name, key)


QUICK = ticked("methods", "calibrated")
