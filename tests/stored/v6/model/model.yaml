format: asrboost-model
version: 1
borrows_prose: false
