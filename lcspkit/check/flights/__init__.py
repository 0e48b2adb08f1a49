"""Judges a flight plan: `plans` whether it can be flown and filed, `fuel` what it burns, `rules` what it breaks."""
