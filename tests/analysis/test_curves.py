import pandas as pd

from jabeja.analysis.curves import course


def test_runs_whose_rounds_end_at_other_efforts_get_no_false_band():
    probes = [100, 200, 300, 101, 201, 301]
    traces = pd.DataFrame({"id": list("aaabbb"), "probes": probes, "swaps": probes})
    swaps = course(traces, "probes")["swaps"]
    assert (swaps["max"] - swaps["min"]).tolist() == [0, 0, 0, 0, 1]


def test_a_run_that_has_ended_keeps_its_last_value():
    traces = pd.DataFrame({"id": list("aaab"), "round": [0, 1, 2, 0], "edge_cut": [9, 7, 3, 5]})
    assert course(traces)["edge_cut", "mean"].tolist() == [7, 6, 4]
