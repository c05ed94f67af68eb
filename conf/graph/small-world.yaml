# A Watts-Strogatz ring. It comes with jabeja.
name: small-world
