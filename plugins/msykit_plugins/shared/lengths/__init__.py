"""What the methods that work from lengths share."""
