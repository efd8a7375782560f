"""What a model computes: values, event-tree walks and probabilities."""
