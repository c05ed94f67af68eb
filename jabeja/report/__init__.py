"""Tables, figures and verdicts from runs. See docs/reports.md.

A `section` says what to run, and the `runner` runs it. An `experiment` groups the runs, the `views`
turn it into the blocks of a `document`, `compose` orders those, and `folder` publishes the files.
"""
