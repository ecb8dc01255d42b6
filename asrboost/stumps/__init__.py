"""One-against-rest AdaBoost over decision stumps, plain or with subclasses."""
