"""What only the paper's designs need: their summary, and its comparison with the paper."""
