# shellcheck shell=bash disable=SC2154,SC2034
# Rescores whole lattices. Sourced by rescoring.sh.

on_lattices() { [ ${#lattice_names[@]} -gt 0 ]; }

# A scorer's function expansion_options prints the options of expand-lattices that it needs, each before a NUL.
expand_lattices() {
  local name word file options=(--no-phone-context)
  if $needs_phone_context; then options=(); fi
  for name in "${lattice_names[@]}"; do call_scorer "$name" expansion_options; done >"$scratch/expansion_options"
  while IFS= read -r -d '' word; do options+=("$word"); done <"$scratch/expansion_options"
  if $realigns && [[ " ${options[*]:-} " != *" --aligner "* ]]; then
    options+=(--aligner "$model/aligner" --data "$data" ${transforms:+--transform-dir "$transforms"})
  fi
  logged_parts "$out/log/expand" expand-lattices --weights "$model/first_pass.yaml" --words "$word_list" \
    ${options[@]+"${options[@]}"} "$decoder_model" "$model" "ark:$decode/lat.*.gz" "$scratch/expanded.$job"
  mkdir "$scratch/expanded"
  for file in {arcs,alignments,segments,paths}.ark; do
    join_parts "$scratch/expanded.$job/$file" "$scratch/expanded/$file"
  done
  mv "$scratch"/expanded.1/* "$scratch/expanded"
}

# Expands the lattices and scores them, and sets `lattice_tables` to the options that name the scores.
score_lattices() {
  local name hypotheses=$scratch/expanded scores
  expand_lattices
  lattice_tables=()
  for name in "${lattice_names[@]}"; do
    scores=$scratch/$name.arcs
    call_scorer "$name" score
    lattice_tables+=(--scores "$name=ark:$scores")
  done
}

# decode_lattices [OPTION...] chooses the words, and draws out/nbest with the lattice scorers' tables.
decode_lattices() {
  logged "$out/log/decode_lattices.log" decode-lattices --weights "$model/lattice_weights.yaml" "${lattice_tables[@]}" \
    "$@" "$scratch/expanded" "$out"
}
