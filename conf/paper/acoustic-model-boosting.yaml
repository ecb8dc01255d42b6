# The paper's resampling, duplication and vote. It gives neither its β nor the length of its lists.
reweight-speech:
  copies: true
  power: 1.0
combine-nbest:
  method: vote
