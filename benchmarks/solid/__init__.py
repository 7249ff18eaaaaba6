"""The paper's reference model: 8-node solids and linear cohesive elements, on the same solver."""
