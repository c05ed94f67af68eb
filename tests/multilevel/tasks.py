"""The inputs of a single phase, for the tests that call one directly."""

from dataclasses import replace

import numpy as np

from jabeja.algorithms.multilevel.recipe import draw_recipe
from jabeja.algorithms.multilevel.run import problem_of
from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.multilevel.task import Meter, Task
from jabeja.graphs.graph import Graph


def task_for(graph, recipe=None, **values):
    settings = MultilevelSettings(**values)
    rng = np.random.default_rng(settings.seed)
    drawn = replace(draw_recipe(settings, 10, True, False, rng), **(recipe or {}))
    # As if the cycle had been long, so that no refiner holds back to save work.
    return Task(problem_of(graph, settings), drawn, rng, Meter(work=10**9))


def graph_of_level(level):
    return Graph("level", *level)
