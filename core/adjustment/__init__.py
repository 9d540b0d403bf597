"""The least-squares estimator: equations, starting values, datum, iteration, precision."""
