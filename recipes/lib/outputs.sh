# shellcheck shell=bash disable=SC2154
# Keeps outputs whole: one run to a folder, and files that appear only once they are finished.

# own_folder DIR makes the folder, and holds it until this script and its children end. An empty one is not left behind.
own_folder() {
  local status=0 lock
  owned=$1
  mkdir -p -- "$owned"
  trap 'rmdir -- "$owned" 2>/dev/null || true' EXIT
  command -v flock >/dev/null || return 0
  exec {lock}<"$owned"
  # Some network file systems cannot lock a folder. The run then goes on without the guard.
  flock --nonblock --conflict-exit-code 75 "$lock" 2>/dev/null || status=$?
  [ "$status" -ne 75 ] || { trap - EXIT; die "another run is writing to $owned. Wait for it, or name another folder."; }
}

# write_whole FILE COMMAND... puts what the command prints in the file. If it fails, the file stays as it was.
write_whole() (
  whole_file=$1 whole_draft=$(dirname -- "$1")/.${1##*/}.part
  trap 'rm -f -- "$whole_draft"; say "$whole_file was not written. Mend the fault above, and run again."' EXIT
  "${@:2}" >"$whole_draft" # Within || or if, set -e would be off for a function.
  mv -- "$whole_draft" "$whole_file"
  trap - EXIT
)

copy_whole() { write_whole "$2" cat -- "$1"; }

# join_shares NAME FILE joins the files that the jobs wrote under that name, and removes them.
join_shares() {
  local parts
  numbered "$1"
  write_whole "$2" cat -- "${parts[@]}"
  rm -- "${parts[@]}"
}
