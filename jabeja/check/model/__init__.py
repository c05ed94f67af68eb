"""A model of students' Java programs, with their usual mistakes, and its simulation."""
