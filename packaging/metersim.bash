# shellcheck shell=bash
# Bash completion for metersim. The program knows its commands, flags and their values; where it offers none, bash
# offers file names.

_metersim() {
  local program=${1/#\~/$HOME} prefix=$2 before=("${COMP_WORDS[@]:1:COMP_CWORD-1}")
  # Just after : or =, the current word is that mark, and the word to complete is empty.
  if [[ ${COMP_WORDS[COMP_CWORD]} == [:=] ]]; then before+=("${COMP_WORDS[COMP_CWORD]}"); fi
  mapfile -t COMPREPLY < <("$program" __complete "$prefix" "${before[@]}" 2>/dev/null)
}

complete -o default -F _metersim metersim
