"""From a pipeline file to the fits that it asks for. Nothing here fits a stock."""
