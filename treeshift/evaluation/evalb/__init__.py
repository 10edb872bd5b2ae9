"""The rules and the report of Sekine and Collins's EVALB, under a parameter file."""
