# The paper's resampling, duplication and vote. It gives neither its β nor the length of its lists.
# Pass --combine lists to decode_ensemble.sh too.
reweight-speech:
  copies: true
  power: 1.0
combine-nbest:
  method: vote
