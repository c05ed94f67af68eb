# A finite-element mesh from Chris Walshaw's archive. It is downloaded on first use.
name: 3elt
