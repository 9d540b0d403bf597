"""Reference systems and the frames that observations are computed in."""
