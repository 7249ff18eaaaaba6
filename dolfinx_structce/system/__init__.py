"""The discrete equations of a model: the sum of its terms, in one kinematics."""
