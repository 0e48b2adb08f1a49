"""Where airway networks, airport pairs and coastlines come from."""

from lcspkit.flight.sources.folders import read_network
from lcspkit.flight.sources.navdata import read_coastlines
from lcspkit.flight.sources.tables import write_network
from lcspkit.formats.instances.pairs import read_pairs

__all__ = ["read_coastlines", "read_network", "read_pairs", "write_network"]
