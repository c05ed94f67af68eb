# The temperature is multiplied by delta after each round.
defaults:
  - override /acceptance@_global_.acceptance: metropolis  # The rule, unless acceptance= names another.

name: exp  # The formula. A copy of this file keeps it.
T: 1.0  # The starting temperature.
delta: 0.9  # The factor on T. The nearer to 1, the slower the cooling.
T_min: 1.0e-5  # The lowest temperature.
restart: 400  # Rounds until T is reset, or 0 for never.
