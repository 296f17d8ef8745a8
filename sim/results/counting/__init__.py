"""From what a block's years did to the loads to the sums of each index."""
