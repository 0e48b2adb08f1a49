"""The language of the cells: from their text to the trees of `syntax`."""
