format: asrboost-pinned-model
version: 1
name: maker/model
revision: abc
digest: '0123'
