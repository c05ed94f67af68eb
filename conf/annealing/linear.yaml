# The temperature falls by delta after each round, as in the paper by Rahimian et al.
defaults:
  - override /acceptance@_global_.acceptance: ratio  # The rule, unless acceptance= names another.

name: linear  # The formula. A copy of this file keeps it.
T: 2.0  # The starting temperature.
delta: 0.003  # Subtracted from T.
T_min: 1.0  # The lowest temperature.
restart: 0  # Rounds until T is reset, or 0 for never.
