# A swap is accepted with probability exp((new - old) / T).
# old and new are the two nodes' utility before and after the swap.
name: metropolis  # The formula. A copy of this file keeps it.
rank: score  # How the best of the accepted partners is chosen, such as by score or utility.
reject_ties: true  # Whether a swap with new = old is refused.
