"""The package stays easy to find one's way in."""

from collections import Counter
from pathlib import Path

import grimp
import networkx as nx

import lcspkit

MOST_FILES = 20


def test_no_folder_has_more_than_twenty_files():
    root = Path(lcspkit.__file__).parent
    files = [file for file in root.rglob("[!.]*") if file.is_file() and "__pycache__" not in file.parts]
    counts = Counter(str(file.parent.relative_to(root.parent)) for file in files)
    assert {folder: count for folder, count in counts.items() if count > MOST_FILES} == {}


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions and for types count."""
    found = grimp.build_graph("lcspkit", cache_dir=None)
    imports = nx.DiGraph({module: found.find_modules_directly_imported_by(module) for module in found.modules})
    assert imports.number_of_edges() > len(imports) > 100
    tangles = (imports.subgraph(part) for part in nx.strongly_connected_components(imports) if len(part) > 1)
    assert [" > ".join(tail for tail, _ in nx.find_cycle(tangle)) for tangle in tangles] == []
