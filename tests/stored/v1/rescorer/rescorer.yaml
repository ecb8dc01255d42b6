format: asrboost-rescorer
version: 1
scorers:
- subclass
adapted: false
