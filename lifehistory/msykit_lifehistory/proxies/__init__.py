"""What assessed stocks teach about proxies of productivity: benchmark, ROC and classifier."""
