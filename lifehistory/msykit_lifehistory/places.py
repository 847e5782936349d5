"""The places that messages name."""


def table_of(place: str) -> str:
    """The file or data frame, from a row's place such as "traits.csv, row 3"."""
    return place.rpartition(", row")[0]
