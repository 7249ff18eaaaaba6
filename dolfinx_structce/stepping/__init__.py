"""From one committed state to the next, through a whole loading."""
