# Zhang and Rudnicky, Figures 1 and 2, for boost_gmm.sh and decode_ensemble.sh: resampling, duplication and the vote.
# The paper gives neither its β nor the length of its lists, so those are ours.
reweight-speech:
  level: utterance  # Table 1; Table 2 is --level frame
  copies: true
  power: 1.0
  pad-competitors: true  # the paper's lists have one length
combine-nbest:
  method: vote  # Eq. (2), with no MBR
  combine: lists  # no vote on each word
