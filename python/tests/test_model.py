"""Solving a compiled model again."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fibercut

EACH = {"defaults.link.unavailability": 0.01}


@pytest.fixture
def bridge():
    graph = nx.Graph(["sa", "sb", "ab", "at", "bt"])
    return fibercut.compile(graph, source="s", target="t", set=EACH)


def test_a_curve_is_that_of_the_bridges_polynomial(bridge):
    p = np.logspace(-9, 0, 10)
    assert bridge.rows[0] == ("unavailability", "pair")
    expected = pytest.approx(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5, rel=1e-12, abs=0)
    assert bridge.solve(links=p[:, None])[:, 0] == expected
    assert [bridge.solve(links=each)[0] for each in p] == expected


def test_new_data_gives_what_a_fresh_solve_gives():
    graph, draw = nx.grid_2d_graph(3, 4), np.random.default_rng(1)
    model = fibercut.compile(graph, source=(0, 0), set=EACH)
    sets = draw.choice(
        [0, 1e-6, 0.1, 0.3, 1], (12, len(model.elements)), p=[0.3, 0.3, 0.2, 0.17, 0.03]
    )
    together = model.solve(np.asfortranarray(sets))
    for values, one in zip(together, sets, strict=True):
        for view, places in (graph.nodes, model.nodes), (graph.edges, model.links):
            for key, place in zip(view, places, strict=True):
                view[key]["unavailability"] = one[place]
        fresh = fibercut.exact(graph, source=(0, 0)).to_pandas().set_index(["measure", "subject"])
        assert values == pytest.approx(fresh["exact"][list(model.rows)].values, rel=1e-9, abs=0)
        assert list(model.solve(one)) == list(values)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(model.solve, sets)), together)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_links_are_in_the_order_of_the_edges(kind):
    graph, draw = kind(), np.random.default_rng(1)
    for a, b in draw.integers(6, size=(30, 2)):
        graph.add_edge(a, b, unavailability=draw.random())
    model = fibercut.compile(graph, source=0, target=1)
    own = [value for *_, value in graph.edges(data="unavailability")]
    assert list(model.unavailabilities[model.links]) == own
    assert [model.position(edge) for edge in graph.edges] == list(model.links)


def test_capacities_count():
    file = "scenarios/circuits/capacity.toml"
    assert fibercut.compile(file).solve() == pytest.approx(
        fibercut.exact(file).to_pandas()["exact"]
    )


def test_a_value_out_of_reach_is_nan_with_bounds():
    with pytest.warns(fibercut.ResultWarning):
        model = fibercut.compile(nx.complete_graph(16), source=0, target=1, set=EACH, budget=1e-4)
    with pytest.warns(fibercut.ResultWarning, match="NaN"):
        assert np.isnan(model.solve(links=0.5)[0])
    lower, upper = model.bounds(links=0.5)
    # Either end can be alone, and 14 paths of two links and one of one are apart.
    assert lower[0] <= 0.5 * 0.75**14 and upper[0] >= 0.5**15 and lower[0] < upper[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"unavailabilities": [0.1] * 5}, "does not fit 9 elements"),
        ({"links": [0.1] * 4}, "does not fit 5 links"),
        ({"links": [0.1, 2, 0.1, 0.1, 0.1]}, "s-b: "),
        ({"nodes": [[np.nan]]}, "s: "),
    ],
)
def test_bad_arrays_are_refused(bridge, given, message):
    with pytest.raises(ValueError, match=message):
        bridge.solve(**given)


def test_labels_outrank_the_order():
    model = fibercut.compile(nx.cycle_graph([3, 2, 1, 0]), source=0, target=2, set=EACH)
    links = {(0, 1): 0.5, "2-1": 0, (3, 0): 0.4, (2, 3): 0}
    for given in [links, pd.Series(links), pd.DataFrame([links])]:
        assert model.solve(links=given).flat[0] == pytest.approx(0.2)
    assert model.solve(links=0.5, nodes=pd.Series([0, 1, 0, 0]))[0] == 0.75
    assert model.solve({1: 1, 3: 1})[0] == 1
    with pytest.raises(ValueError, match="not all different links"):
        model.solve(links=pd.Series(0.5, index=[3, 2, 1, 0]))


def test_no_sets_give_no_values(bridge):
    assert bridge.solve(np.empty((0, 9))).shape == (0, len(bridge.rows))


def test_a_model_survives_pickling(bridge):
    assert list(pickle.loads(pickle.dumps(bridge)).solve(links=0.2)) == list(
        bridge.solve(links=0.2)
    )


def test_an_edge_with_its_own_id_is_not_taken_for_its_parallel():
    graph = nx.MultiGraph([("a", "b", {"id": "first"}), ("a", "b", {})])
    model = fibercut.compile(graph, set=EACH)
    assert [model.elements[model.position(edge)] for edge in graph.edges] == ["first", "a-b"]


def test_an_edge_has_the_id_that_the_user_maps():
    graph = nx.Graph([("z", "b", {"tag": "late"}), ("a", "z", {"tag": "early"})])
    model = fibercut.compile(graph, set=EACH | {"network.columns.id": "tag"})
    assert [model.elements[place] for place in model.links] == ["late", "early"]
    assert model.elements[model.position(("a", "z"))] == "early"
