"""Studies that earlier releases began, which keep their space and the form of their trials."""
