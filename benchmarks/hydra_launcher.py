"""The baseline for the harness: the same runs, each a job of Hydra's own sweeper and launcher."""

import hydra
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig

from jabeja.cli.config import RUN_GROUPS, declared_config
from jabeja.files import bundled
from jabeja.runs.executor import Executor
from jabeja.runs.keys import KEYS
from jabeja.runs.planner import Planner

ConfigStore.instance().store(name="declared", node=declared_config())
planner, executor = Planner(), Executor("hydra-results", jobs=1)


@hydra.main(config_path=str(bundled("conf")), config_name="config", version_base="1.3")
def job(config: DictConfig) -> None:
    values = {key: config[key].name if key in RUN_GROUPS else config[key] for key in KEYS}
    executor.run([planner.spec(values)], progress=False)


if __name__ == "__main__":
    with executor:
        job()
