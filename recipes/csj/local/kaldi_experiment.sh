# shellcheck shell=bash disable=SC2154,SC2034,SC2317,SC2329
# Rescore a finished Kaldi CSJ experiment. Nothing is written into it.

# decoded_in MODEL_DIR SET prints the set's decode folder. Kaldi's run.sh ends those of its GMMs in _csj.
decoded_in() {
  local folder
  for folder in "$1/decode_${2/#dev/train_dev}"{_csj,}; do
    if [ -f "$folder/lat.1.gz" ]; then echo "$folder" && return; fi
  done
  return 1
}

has_eval_decodes() { { decoded_in "$1" eval1 && decoded_in "$1" eval2 && decoded_in "$1" eval3; } >/dev/null; }

# Sets `gmm` to the last GMM that has alignments and decodes of all eval sets, or to `system` if that is one, and `ali`.
find_gmm() {
  for gmm in ${system:+"$system"} exp/tri{4,3,2,1}; do
    [[ $gmm == exp/tri? ]] || continue
    for ali in "$gmm"{_ali_nodup,_ali,}; do
      if [ -f "$ali/ali.1.gz" ] && has_eval_decodes "$gmm"; then return; fi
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

# rescore_kaldi_experiment EXPERIMENT. The scorers learn from the GMM's alignments, whichever model is rescored.
rescore_kaldi_experiment() {
  enter_folder "$1" # Its scp files may hold relative paths.
  use_path_sh
  local ali gmm train=data/train_nodup
  system=${system%/}
  find_gmm
  system=${system:-$(newest_chain_model)}
  system=${system:-$gmm}
  has_eval_decodes "$system" || die "$1/$system lacks a decode of eval1, eval2 or eval3. Name a model that has all."
  [ -d "$train" ] || train=data/train
  use_filters
  say "rescoring $system, with the alignments $ali"
  [[ $system == /* ]] || system=$PWD/$system
  gmm=$PWD/$gmm

  data_of() { echo "$PWD/data/${1/#dev/train_dev}"; }
  decode_of() { decoded_in "$system" "$2"; }
  transforms_of() { decoded_in "$gmm" "$1"; }
  if ! { decode_of tri dev && transforms_of dev; } >/dev/null; then
    say "there is no decoded dev set, so each eval set gets weights tuned on the next"
    dev_of() { echo "eval$((${1#eval} % 3 + 1))"; }
    dev_sets=()
  fi
  estimate_costs --no-own-first-pass "$train" data/eval{1,2,3}
  run_rescoring "$PWD/$train" "$PWD/data/lang" "$PWD/$ali"
  [ "$stop_stage" -lt 7 ] || write_results tri
}
