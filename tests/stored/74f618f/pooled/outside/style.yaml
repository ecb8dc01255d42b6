format: asrboost-style
version: 2
case: upper
punctuation: false
hyphens: false
numerals: en
