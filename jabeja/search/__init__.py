"""Searches for the settings that give the best results, recorded as Optuna studies."""
