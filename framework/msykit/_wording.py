"""Numbers and names as they are shown to people."""

import math

LABELS = {
    "r": "r",
    "k": "k",
    "msy": "MSY",
    "fmsy": "Fmsy",
    "bmsy": "Bmsy",
    "kq": "kq",
    "msyq": "MSYq",
    "b_bmsy": "B/Bmsy",
    "f_fmsy": "F/Fmsy",
    "process_sd": "process SD",
    "start": "start B/k",
    "mid": "mid B/k",
    "end": "end B/k",
    "anchor": "anchor B/k",
}


def label(name: str) -> str:
    return LABELS.get(name, name.replace("q:", "q of "))


def number(value: float | None) -> str:
    """Three significant figures, without an exponent at ordinary sizes."""
    if value is None or math.isnan(value):
        return ""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if 1000 <= abs(rounded) < 1e12 else f"{rounded:g}"


def compact(value: float) -> str:
    """A number in a few characters, for an axis."""
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:.4g}{suffix}"
    return f"{value:.4g}"


def with_limits(value: float, low: float, high: float) -> str:
    return f"{number(value)} ({number(low)} to {number(high)})"
