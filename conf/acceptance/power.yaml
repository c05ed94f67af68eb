# A swap is accepted if new / old^(1 / T) > 1 (Minotti and Santarossa).
# old and new are the two nodes' utility before and after the swap.
name: power  # The formula. A copy of this file keeps it.
rank: score  # How the best of the accepted partners is chosen, such as by score or utility.
reject_ties: false  # Whether a swap with new = old is refused.
