"""Drawing a plan on the map, with its precision following as it is drawn."""
