"""Pages, tables and figures on runs. The statistics come from `analysis`. See docs/reports.md.

`sections` say what to run, and an `experiment` holds the table of one section's runs. `selection`
picks parts of it, and `labels` names its rows. The `views` turn it into blocks of text, tables and
figures, `pages` puts those in order, and `render` writes the files.
"""
