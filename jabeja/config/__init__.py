"""From Hydra's configs to the flat values that a `Planner` takes.

schema         the keys and groups, derived from the settings' declarations
source         serves the schema to Hydra, in place of YAML files
search_path    the config folders, and every call into Hydra
user_files     what the user's own files set
tree           nested configs as flat dictionaries
interpolation  resolves `${...}` with OmegaConf
values         the config of one run
checks         refuses what would be lost, and doubts what can hardly be meant
composer       makes those, with one composition for each combination of groups
hydra_keys     what `hydra.*` keys mean here
"""
