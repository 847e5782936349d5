"""From users' files to `cells`, from those to `tables`, and from tables to `studies`."""
