"""Short circuits by symmetrical components: the voltages that they leave, and how long they last."""
