"""Whether a model and its solved states can be trusted. A check changes nothing."""
