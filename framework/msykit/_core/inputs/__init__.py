"""What goes into an assessment: a stock, with its series, lengths and traits."""
