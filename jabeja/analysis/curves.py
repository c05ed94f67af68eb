"""The course of a configuration over its seeds, from a table of traces."""

import math

import numpy as np
import pandas as pd

from jabeja.runs.traces import ROUND

_MOST_POINTS = 500  # More than a panel of a report has pixels across.


def course(traces: pd.DataFrame, against: str = ROUND) -> pd.DataFrame:
    """Give each trace column's min, mean and max over some runs, at the same values of `against`.

    `traces` has a row for each round, and a run's rows share their `id`. Between two of its rounds
    a run is interpolated, and one that has ended keeps its last value. The result has `against` as
    its index, and a column such as ("edge_cut", "mean") for each statistic.
    """
    by_run = traces.groupby("id", sort=False)
    efforts = traces[against].to_numpy()
    points = np.unique(efforts[efforts >= by_run[against].first().max()])
    # An uneven stride would turn a cut that alternates between rounds into slow waves.
    stride = math.ceil(len(points) / _MOST_POINTS)
    points = np.union1d(points[:1], points[::-stride])
    values = traces.drop(columns=["id", against])
    columns = values.to_numpy(float).T
    of_each_run = [
        np.transpose([np.interp(points, efforts[rows], column[rows]) for column in columns])
        for rows in by_run.indices.values()
    ]
    at = pd.Index(np.tile(points, len(of_each_run)), name=against)
    sampled = pd.DataFrame(np.concatenate(of_each_run), columns=values.columns)
    return sampled.groupby(at).agg(["min", "mean", "max"])
