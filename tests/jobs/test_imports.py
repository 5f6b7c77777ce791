"""No modules import each other in a circle, even inside a function."""

from graphlib import TopologicalSorter

import grimp


def test_imports_run_one_way():
    graph = grimp.build_graph("evenhand", exclude_type_checking_imports=True, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) > 400
