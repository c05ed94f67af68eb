# Four planted communities. It comes with jabeja.
name: planted
