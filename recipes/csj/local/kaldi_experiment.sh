# shellcheck shell=bash
# Rescore a finished Kaldi CSJ experiment in the current folder. Nothing is written into it.

# decoded_in MODEL_DIR SET prints the set's decode folder. Kaldi's run.sh ends those of its GMMs in _csj.
decoded_in() {
  local folder
  for folder in "$1/decode_${2/#dev/train_dev}"{_csj,}; do
    if [ -f "$folder/lat.1.gz" ]; then echo "$folder" && return; fi
  done
  return 1
}

has_eval_decodes() { { decoded_in "$1" eval1 && decoded_in "$1" eval2 && decoded_in "$1" eval3; } >/dev/null; }

training_data() { if [ -d data/train_nodup ]; then echo "$PWD/data/train_nodup"; else echo "$PWD/data/train"; fi; }

# last_alignments SYSTEM prints the alignments of the last GMM that has decodes of all eval sets, or of SYSTEM if it is one.
last_alignments() {
  local gmm ali
  for gmm in ${1:+"$1"} exp/tri{4,3,2,1}; do
    [[ $gmm == exp/tri? ]] || continue
    for ali in "$gmm"{_ali_nodup,_ali,}; do
      if [ -f "$ali/ali.1.gz" ] && has_eval_decodes "$gmm"; then echo "$ali" && return; fi
    done
  done
  die "$PWD has no exp/triN with alignments and decode_eval{1,2,3}_csj. Finish Kaldi's run.sh first."
}

# Prints the chain model that was decoded last, if there is one. Its copy for online decoding is the same model.
newest_chain_model() {
  local folder newest=''
  for folder in exp/chain*/*; do
    if [[ $folder == *_online ]] || ! has_eval_decodes "$folder"; then continue; fi
    [[ -n $newest && ! $(decoded_in "$folder" eval1) -nt $(decoded_in "$newest" eval1) ]] || newest=$folder
  done
  echo "$newest"
}

# rescore_kaldi_experiment WORK SYSTEM. The scorers learn from the GMM's alignments, whichever model is rescored.
rescore_kaldi_experiment() {
  local ali gmm system name set dev=dev names='dev eval1 eval2 eval3' sets=()
  ali=$(last_alignments "$2")
  gmm=${ali%_ali*} system=${2:-$(newest_chain_model)}
  system=${system:-$gmm}
  has_eval_decodes "$system" || die "$PWD/$system lacks a decode of eval1, eval2 or eval3. Name a model that has all."
  say "rescoring $system, with the alignments $ali"
  if ! { decoded_in "$system" dev && decoded_in "$gmm" dev; } >/dev/null; then
    say "there is no decoded dev set, so each eval set gets weights tuned on the next"
    dev='' names=${names#dev }
  fi
  for set in $names; do
    sets+=("$set" "$PWD/data/${set/#dev/train_dev}" "$(decoded_in "$(absolute "$system")" "$set")"
      "$(decoded_in "$PWD/$gmm" "$set")" "${dev:-eval$((${set#eval} % 3 + 1))}")
  done
  name=${system##*exp/}
  mkdir -p "$1/exp"
  write_whole "$1/exp/first_pass" echo "${name//[\/ ]/_}"
  run_part rescoring.sh "$(training_data)" "$PWD/data/lang" "$PWD/$ali" "${sets[@]}"
}
