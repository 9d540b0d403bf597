"""How far an adjustment can be trusted."""
