"""Graphs and tables, held to enumeration and to the same networks in files."""

import itertools
import math
import random
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fibercut


@dataclass(frozen=True)
class Site:
    code: int


NODES = [
    *(0, 1, "1", "01", 1.5, "1.5", -3, np.int64(9), "7", "007", "7.0", 8.0, False),
    *((0, 1), "(0, 1)", (np.int64(2), "a"), frozenset("xy"), b"x", Site(1), "a-b", "a", "b", "A"),
    *(
        "",
        " ",
        " a",
        "a\nb",
        "a  b",
        "NA",
        (),
        frozenset(),
        "é",
        "e\u0301",
        '"',
        "\\",
    ),
]


def unavailability(found, subject="pair"):
    return (
        found.to_pandas().set_index(["measure", "subject"]).loc["unavailability", subject]["exact"]
    )


def enumerated(graph, source, target):
    edges, total = list(graph.edges(data="unavailability")), 0
    for are_down in itertools.product([False, True], repeat=len(edges)):
        states = list(zip(edges, are_down, strict=True))
        left = nx.create_empty_copy(graph)
        left.add_edges_from(edge[:2] for edge, is_down in states if not is_down)
        if not nx.has_path(left, source, target):
            total += math.prod(edge[2] if is_down else 1 - edge[2] for edge, is_down in states)
    return total


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.filterwarnings("ignore::fibercut.ResultWarning")
def test_random_graphs_with_odd_nodes_agree_with_enumeration(kind):
    draw = random.Random(1)
    for _ in range(40):
        graph, nodes = kind(), draw.sample(list(dict.fromkeys(NODES)), 4)
        graph.add_nodes_from(nodes)
        for _ in range(7):
            chance = draw.choice([np.float32(0.25), np.float64(0.1), 0.3, np.int8(0)])
            graph.add_edge(*draw.choices(nodes, k=2), unavailability=chance)
        found = fibercut.exact(graph, source=nodes[0], target=nodes[1])
        for *_, data in graph.edges(data=True):
            data["unavailability"] = float(data["unavailability"])
        assert unavailability(found) == pytest.approx(enumerated(graph, *nodes[:2]), rel=1e-10)


@pytest.mark.filterwarnings("ignore::fibercut.ResultWarning")
def test_nodes_that_print_alike_stay_apart():
    graph = nx.path_graph(dict.fromkeys(NODES))
    nx.set_edge_attributes(graph, 0.5, "unavailability")
    services = [{"id": f"s{at}", "from": 0, "to": node} for at, node in enumerate(graph) if at]
    model = fibercut.compile({"network": graph, "service": services})
    assert [model.position(node) for node in graph] == list(range(len(graph)))
    assert model.solve()[: len(services)] == pytest.approx(1 - 0.5 ** np.arange(1, len(graph)))


@pytest.mark.parametrize("missing", [np.nan, "-", "n/a"])
def test_a_missing_end_is_no_junction(missing):
    with pytest.raises(ValueError, match="a placeholder for no value"):
        fibercut.exact(nx.Graph([("a", missing), ("b", missing)]))


def test_opposite_arcs_fail_apart():
    graph = nx.DiGraph([("a", "b", {"unavailability": 0.5}), ("b", "a", {"unavailability": 0.5})])
    assert unavailability(fibercut.exact(graph), "everyone") == 0.75
    merged = {"network": {"file": graph, "reverse_links": "merge"}}
    assert unavailability(fibercut.exact(merged), "everyone") == 0.5


def test_attributes_cannot_rename_or_rewire():
    graph = nx.Graph(name="Mine")
    graph.add_nodes_from([("a", {"label": "b", "id": 7}), ("b", {"name": "c"}), "c"])
    graph.add_edge("a", "b", unavailability=0.5, source="survey", to="c", picture=object())
    graph.add_edge("b", "c", unavailability=0.5, source="survey", from_node="a")
    found = fibercut.exact(graph, source="a")
    assert (unavailability(found, "b"), unavailability(found, "c")) == (0.5, 0.75)
    assert found.to_dict()["scenario"] == "Mine"


def test_a_graph_gives_what_its_file_gives(command):
    graph = nx.cycle_graph("abcd")
    nx.set_edge_attributes(graph, 12, "length_km")
    graph.edges["a", "b"]["duct"] = graph.edges["a", "d"]["duct"] = "bridge"
    graph.nodes["c"]["customers"] = 40
    nx.write_graphml(graph, "graph.graphml")
    graph.nodes["c"]["customers"] = np.int32(40)
    with pytest.warns(fibercut.ResultWarning, match="no failure data for"):
        found = fibercut.run(graph, source="a", seed=3).to_dict()
    assert found == command.json("run", "graph.graphml", "--from=a", "--seed=3")
    assert "assumed 100 FIT/km" in " ".join(found["notes"])


def test_a_mistake_in_a_graph_quotes_the_edge():
    graph = nx.Graph([("a", "b", {"unavailability": 0.1}), ("b", "c", {"unavailability": 7})])
    with pytest.raises(ValueError, match='"from": "b", "to": "c"'):
        fibercut.exact(graph)


def test_a_dictionary_can_extend_a_graph():
    graph = nx.Graph([("a", "b", {"unavailability": 0.5})])
    spare = {"extends": graph, "link": [{"from": "a", "to": "b", "unavailability": 0.5}]}
    assert fibercut.compare(graph, spare, source="a", target="b").to_pandas()["value"][0] == 0.25


def test_the_defaults_of_graphml_count():
    graph = nx.Graph([("a", "b", {"unavailability": 0.25}), ("b", "c")])
    graph.graph["edge_default"] = {"unavailability": 0.5}
    assert unavailability(fibercut.exact(graph, source="a", target="c")) == 0.625


def test_an_edge_can_be_named_as_in_networkx():
    ring = {"network": nx.cycle_graph(4), "defaults": {"link": {"unavailability": 0}}}
    duct = {"id": "duct", "members": [(1, 0), (0, 3)], "unavailability": 0.5}
    assert unavailability(fibercut.exact(ring | {"risk": [duct]}, source=0, target=2)) == 0.5
    assert unavailability(fibercut.exact(ring | {"risk": [duct]}, source=1, target=3)) == 0
    why = fibercut.explain(ring | {"risk": [duct]}, source=1, target=3, fail=[(2, 1)])
    assert why.to_pandas()["elements"][0] == ["duct"]
    with pytest.raises(ValueError, match="could be an edge or its nodes"):
        fibercut.explain(ring, fail=(1, 2))


def test_a_route_can_be_a_list_of_tuples():
    grid, each = nx.grid_2d_graph(2, 2), {"defaults.link.unavailability": 0.5}
    route = nx.shortest_path(grid, (0, 0), (1, 1))
    circuits = pd.DataFrame([{"id": "c", "from": route[0], "to": route[-1], "route": route}])
    assert unavailability(fibercut.exact(grid, circuits=circuits, set=each), "c") == 0.75


def test_sites_that_match_no_link_are_warned_of():
    links = pd.DataFrame({"from": [0], "to": [1], "unavailability": 0.5})
    with pytest.warns(fibercut.ResultWarning, match="`0`, `1`.*no link reaches `x`, `y`"):
        fibercut.exact(links, sites=pd.DataFrame({"name": ["x", "y"]}), source=0, target=1)


@pytest.mark.filterwarnings("ignore:no failure data")
def test_tables_give_what_their_files_give(command):
    links, sites = "scenarios/spreadsheet/links.csv", "scenarios/spreadsheet/sites.csv"
    expected = command.json("exact", links, "--from=Hub", f"--set=network.nodes={sites}")
    tables = pd.read_csv(links), pd.read_csv(sites, index_col=0)
    for given in [tables, (links, tables[1]), (tables[0].convert_dtypes(), sites)]:
        found = fibercut.exact(given[0], sites=given[1], source="Hub")
        assert found.to_dict()["results"] == expected["results"]


def test_circuits_keep_to_their_routes():
    links = pd.DataFrame({"from": list("ABC"), "to": list("BCA"), "unavailability": 0.5})
    route = [np.array(list("ABC")), None]
    circuits = pd.DataFrame({"from": "A", "to": "C", "route": route}, index=["fixed", "free"])
    for found in [
        fibercut.exact(links, circuits=circuits),
        fibercut.exact(nx.from_pandas_edgelist(links, "from", "to", True), circuits=circuits),
        fibercut.exact({"network": {"file": links, "circuits": circuits}}),
    ]:
        assert (unavailability(found, "fixed"), unavailability(found, "free")) == (0.75, 0.375)


def test_missing_cells_and_times_are_understood():
    links = pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"]})
    links["unavailability"], links["mtbf_hours"] = [0.5, np.nan], pd.array([None, 108])
    timed = links.assign(mttr=pd.to_timedelta([None, "36h"]))
    for scenario in [timed, {"link": links.assign(mttr_hours=[None, 36])}]:
        assert unavailability(fibercut.exact(scenario, source="a", target="c")) == 0.625


def test_every_row_is_a_link_and_no_header_is():
    rows, each = [("a", "b"), ("b", "c")], {"defaults.link.unavailability": 0.5}
    racks = pd.DataFrame({"rack": ["# 12", "r2"], "from": ["a", "b"], "to": ["b", "c"]})
    for table in [pd.DataFrame(rows), pd.DataFrame(rows, columns=["a", "b"]), racks]:
        assert fibercut.compile(table, set=each).elements == ("a", "b", "c", "a-b", "b-c")
