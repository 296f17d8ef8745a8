"""What people do: switching, repairs and mobile generators. It listens to the network, and calls its verbs."""
