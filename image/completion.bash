# shellcheck shell=bash
# The program itself knows its commands and options. Where it has no word to offer, files are completed.
_edgeocc() {
  local word=${COMP_WORDS[COMP_CWORD]} line=${COMP_LINE:0:COMP_POINT}
  COMPREPLY=()
  if [[ $COMP_CWORD -eq 1 || $word == -* ]]; then
    mapfile -t COMPREPLY < <(compgen -W "$("$1" "[suggest:${#line}]" "$line" | grep -E '^(--)?[a-z]')" -- "$word")
  fi
}
complete -o default -F _edgeocc edgeocc edgeocc-hub
