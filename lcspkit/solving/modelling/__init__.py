"""The model in the user's hands: in a solver's own objects, and as a linear relaxation."""
