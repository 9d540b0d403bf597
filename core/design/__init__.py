"""Planning: the precision of a network before it is measured, and which lines to measure."""
