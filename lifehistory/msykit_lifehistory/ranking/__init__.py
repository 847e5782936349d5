"""Tables with a row for each species, made from all that is below."""
