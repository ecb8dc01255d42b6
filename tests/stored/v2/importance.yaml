format: asrboost-importance
version: 1
pseudo_loss: 0.2624999973922968
importance: 1.0330150196522727
last: false
