"""The inputs of a single phase, for the tests that call one directly."""

from dataclasses import replace

import numpy as np

from jabeja.algorithms.multilevel.cycle_settings import draw_settings
from jabeja.algorithms.multilevel.run import problem_of
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.multilevel.task import Task, WorkCounter
from jabeja.graphs.graph import Graph


def task_for(graph, overrides=None, **values):
    settings = MultilevelSettings(**values)
    rng = np.random.default_rng(settings.seed)
    drawn = replace(draw_settings(settings, 10, True, False, rng), **(overrides or {}))
    # As if the cycle had been long, so that no refiner holds back to save work.
    return Task(problem_of(graph, settings), drawn, rng, WorkCounter(work=10**9))


def graph_of_level(level):
    return Graph("level", *level[:4])
