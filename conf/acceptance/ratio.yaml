# A swap is accepted if new * T > old, as in the paper by Rahimian et al.
# old and new are the two nodes' utility before and after the swap.
name: ratio  # The formula. A copy of this file keeps it.
rank: score  # How the best of the accepted partners is chosen, such as by score or utility.
reject_ties: false  # Whether a swap with new = old is refused.
