"""A search's record: its study in Optuna's storage, its preset and its dashboard."""
