# A swap is accepted with probability exp((1 / old - 1 / new) / T) (Díaz and Ruffa).
# old and new are the two nodes' utility before and after the swap.
name: harmonic  # The formula. A copy of this file keeps it.
rank: probability  # How the best of the accepted partners is chosen, such as by score or utility.
reject_ties: true  # Whether a swap with new = old is refused.
