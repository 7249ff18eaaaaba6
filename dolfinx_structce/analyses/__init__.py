"""The questions that a user asks of a model: solve, assess and buckle."""
