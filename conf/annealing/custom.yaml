# Exponential cooling with the sigmoid rule, as in the report by Puccioni and Insalata.
defaults:
  - override /acceptance@_global_.acceptance: sigmoid  # The rule, unless acceptance= names another.

name: custom  # The formula. A copy of this file keeps it.
T: 1.0  # The starting temperature.
delta: 0.9  # The factor on T. The nearer to 1, the slower the cooling.
T_min: 1.0e-5  # The lowest temperature.
restart: 400  # Rounds until T is reset, or 0 for never.
