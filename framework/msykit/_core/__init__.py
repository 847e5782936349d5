"""The values that everything else passes around: Stock, Prior, Fit, Assessment, and errors."""
