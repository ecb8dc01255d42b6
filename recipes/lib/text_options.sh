# shellcheck shell=bash disable=SC2034
# The options that each bring in a scorer of text. Sourced by common.sh.

lm='' lm_text='' neural_lm='' hot_words=''
text_option_names='lm lm_text neural_lm hot_words'

# Checks them, and sets `text_options` to pass them on.
collect_text_options() {
  local name
  text_options=()
  for name in $text_option_names; do
    [ -n "${!name}" ] || continue
    [[ $name == neural_lm || -f ${!name} ]] || die "cannot read ${!name}. Check the path."
    text_options+=("--${name//_/-}" "${!name}")
  done
}
