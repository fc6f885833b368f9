# shellcheck shell=sh
# What the steps of a system update share. docs/updates.md has the states. A power cut may come between any two lines.

steps=/usr/libexec/edgeocc/update
work=/data/update
state_file=$work/state.json
# RAUC refuses every other request during an install.
lock=/run/edgeocc-update/lock
certificate=/boot/firmware/edgeocc-update.pem
booted=$(sed -n 's/.*rauc\.slot=\([AB]\).*/\1/p' /proc/cmdline)
other=$(echo "$booted" | tr AB BA)

# D-Bus would start the service too, but waits only 25 s for it, which a busy board can miss.
rauc() {
  systemctl start rauc.service
  command rauc "$@"
}

boot_variable() { fw_printenv --no-header "$1"; }

is_on_trial() { [ "$(boot_variable BOOT_TRIAL)" = "$booted" ]; }

# A member of the state, or nothing.
noted() { jq --raw-output --arg name "$1" '.[$name] // empty' "$state_file" 2>/dev/null || true; }

# Replaces the state with what jq makes of it, given these arguments.
note() {
  { cat "$state_file" 2>/dev/null || echo '{}'; } | jq "$@" >"$state_file.new"
  chmod 644 "$state_file.new"
  sync "$state_file.new"
  mv "$state_file.new" "$state_file"
  sync "$work"
}

# shellcheck disable=SC2016 # jq expands them.
note_state() {
  note --arg state "$1" --arg reason "${2:-}" '.state = $state | .reason = (if $reason == "" then null else $reason end)'
  echo "Update to $(noted version): $1. ${2:-}" >&2
}

# The node is not trusted, so it is asked without root's rights.
node_status() {
  timeout 60 setpriv --reuid=edgeocc --regid=edgeocc --clear-groups \
    edgeocc status --data /var/lib/edgeocc --format json 2>/dev/null | jq --compact-output --exit-status objects || echo '{}'
}

# Whether the status $1 meets jq's condition $2.
shows() { printf '%s' "$1" | jq --exit-status "$2" >/dev/null 2>&1; }
