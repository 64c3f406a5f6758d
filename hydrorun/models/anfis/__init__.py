"""The adaptive neuro-fuzzy inference system (Jang 1993): first-order Takagi–Sugeno rules."""
