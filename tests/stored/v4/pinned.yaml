format: asrboost-pinned-model
version: 2
name: /moved/away
revision: null
digest: '0123'
relative: rescorer
