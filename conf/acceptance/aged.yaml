# A swap is accepted with probability exp((new - old) / T^r) (Ding and Chen).
# old and new are the two nodes' utility before and after the swap.
# r counts the rounds since the start or the last restart.
name: aged  # The formula. A copy of this file keeps it.
rank: probability  # How the best of the accepted partners is chosen, such as by score or utility.
reject_ties: true  # Whether a swap with new = old is refused.
