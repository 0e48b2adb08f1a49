"""Judges an answer from the problem as it was stated. It reaches no code that encodes, filters or searches."""
