"""Partition, sweep, tune and report, each once, and the readers of stored runs.

Each job has one function, such as `run_sweep`, that checks a request, plans it, runs it and writes
its files. The command and the public function of that job both call it.
"""
