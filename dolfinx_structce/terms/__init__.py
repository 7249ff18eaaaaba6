"""The terms of the discrete equations, and the supports that constrain them."""
