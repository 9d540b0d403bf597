"""One function an analysis. The dock, Processing and the command line all call these."""
