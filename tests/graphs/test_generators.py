import numpy as np

from jabeja.core.files import bundled
from jabeja.graphs import as_graph, load_graph, mesh_points
from jabeja.graphs.generators import skewed, write_bundled


def test_the_bundled_files_are_what_the_generators_write(tmp_path):
    write_bundled(tmp_path)
    for name in ("mesh.graph", "mesh.xy", "small-world.graph", "planted.graph"):
        assert (tmp_path / name).read_bytes() == (bundled("graphs") / name).read_bytes()


def test_the_mesh_is_as_dense_as_a_triangulation_and_fits_its_points():
    graph, points = load_graph("mesh"), mesh_points()
    assert points.shape == (graph.nodes, 2)
    assert np.linalg.norm(points[graph.sources()] - points[graph.neighbors], axis=1).max() < 1000
    assert 2.8 * graph.nodes < graph.edges <= 3 * graph.nodes - 6


def test_skewed_has_the_size_asked_for_and_a_heavy_tail():
    graph = as_graph(skewed(5000, 50_000, seed=3))
    degrees = np.diff(graph.offsets)
    assert (graph.nodes, graph.edges) == (5000, 50_000)
    assert degrees.max() > 30 * np.median(degrees)
    assert skewed(5000, 50_000, 3).checksum == graph.checksum != skewed(5000, 50_000, 4).checksum
