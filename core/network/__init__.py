"""What every analysis shares: the network, units, options, errors and result tables."""
