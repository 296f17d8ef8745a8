"""How years are divided into blocks, and where the blocks are played."""
