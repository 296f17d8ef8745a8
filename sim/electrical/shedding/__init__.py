"""Which load must be shed when generators or branches cannot carry it. All powers are in MW."""
