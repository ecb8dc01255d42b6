format: asrboost-style
version: 2
case: upper
punctuation: true
hyphens: false
numerals: en
