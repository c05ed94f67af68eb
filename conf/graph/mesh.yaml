# An irregular triangulation of a plate with three holes. It comes with jabeja.
name: mesh  # A name that `jabeja graphs` lists, or the path of a file, a folder or a glob.
