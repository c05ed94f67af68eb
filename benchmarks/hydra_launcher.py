"""The baseline for the harness: the same runs, each a job of Hydra's own sweeper and launcher."""

import hydra
from omegaconf import DictConfig, OmegaConf

from jabeja.config import source
from jabeja.config.interpolation import default_resolver
from jabeja.config.schema import DEFAULT_RESOLVER
from jabeja.core.files import bundled
from jabeja.runs.executor import Executor
from jabeja.runs.keys import KEYS
from jabeja.runs.options import RUN_GROUPS
from jabeja.runs.planner import Planner

planner, executor = Planner(), Executor("hydra-results", jobs=1)


@hydra.main(config_path=str(bundled("conf")), config_name="config", version_base="1.3")
def job(config: DictConfig) -> None:
    keys = (key for key in KEYS if key in config)
    values = {key: config[key].name if key in RUN_GROUPS else config[key] for key in keys}
    executor.run([planner.spec(values)], progress=False)


if __name__ == "__main__":
    OmegaConf.register_new_resolver(DEFAULT_RESOLVER, default_resolver)
    with source.searching([bundled("conf")]), executor:
        job()
