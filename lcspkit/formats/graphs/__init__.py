"""Readers of graph files, one format a file, and what they share."""
