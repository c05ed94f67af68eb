"""Calling Python functions in other processes, which can be stopped and never outlive this one.

child.py    `Child`, the parent's end
server.py   what the child process runs
guard.py    a second process, which cleans up when the parent lets go or dies
pickling.py how users' functions get there
"""
