"""Rules that ask for visits, as a tour through the places that they name: a bound, and a way to good paths."""
