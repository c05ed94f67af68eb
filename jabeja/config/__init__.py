"""Turns Hydra's configs and a command line's overrides into a request. Nothing else uses Hydra.

command_line   reads a command line into a request
overrides      parses `key=value`
grammar        reads a value in Hydra's grammar
sweep_files    reads that grammar in a sweep file
hydra_keys     translates `hydra.*` keys
sweeper        applies those keys, and sweeps over each file's `hydra.sweeper.params`
composer       makes each run's config, with one composition for each combination of groups
values         holds the config of one run, and what the user's own files set
checks         refuses what would be lost, and warns of what can hardly be meant
interpolation  resolves `${...}` with OmegaConf
limits         refuses a config that expands without bound
search_path    knows the config folders, and makes every call into Hydra
source         serves the configs that no file can hold
schema         derives the keys and groups from the settings' declarations
tree           flattens nested configs
"""
