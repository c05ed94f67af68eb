# Optuna's TPESampler. The other samplers take their keys from here.
sampler: tpe  # Or any Optuna sampler, by its import path or as FILE.py:FUNCTION.
space: core  # A file in conf/space/, by name or path.
objective: null  # A result column, or a list of two for a Pareto front. By default edge_cut.
trials: 100  # In all, so the same command resumes.
budget: null  # Runs in all, in place of trials.
timeout: null  # Seconds after which a study starts no more trials.
patience: null  # The race ends after so many trials with no new leader.
target: null  # The race ends once the leader's mean is as good as this.
start_from: null  # A study whose trials come first, as far as they fit the space.
seed: 0
seeds: null  # For each trial that is not stopped early. By default 4, or fewer on many instances.
batch: 8  # Trials that are proposed and run together. Raise it to fill more cores.
leaders: 8  # At most so many of the best trials compete on new seeds.
held_out: 20  # Seeds that judge the winner and the defaults.
combine: false  # One study over all graphs, and all values of k, imbalance and sizes.
test: null  # Graphs that only the verdict sees.
pareto: false  # Short for objective=[edge_cut,swaps].
storage: null  # An Optuna database URL, in place of studies.sqlite under `results`.
name: null  # Of the study and its preset; {graph} stands for the graph's.
