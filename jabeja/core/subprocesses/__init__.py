"""Child processes that call Python functions, can be stopped, and never outlive their parent."""
