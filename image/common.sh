# shellcheck shell=bash
# What the scripts that make or test a Debian root share.

become_root() {
  [ "$(id -u)" -eq 0 ] || exec sudo --preserve-env=MIRROR,XZ_LEVEL "$0" "$@"
}

# A system's version is the time at which it was made. RAUC compares numbers, and takes none with a leading zero.
new_system_version() {
  date -u +%Y%m%d.%H%M%S | sed -E 's/\.0+([0-9])/.\1/'
}

# The mirror that this machine's apt uses for the archive with that label.
mirror_of() {
  # shellcheck disable=SC2016 # apt expands it.
  apt-get indextargets --format '$(REPO_URI)' "Label: $1" | head -n 1
}

# apt's lines for a suite. $MIRROR replaces this machine's.
sources_for() {
  local main=${MIRROR:-$(mirror_of Debian)} security
  security=$(mirror_of Debian-Security)
  [ -n "$main" ] || { echo "apt knows no Debian mirror here. Run apt-get update, or set MIRROR." >&2; return 2; }
  echo "deb $main $1 main non-free-firmware"
  [ -z "$security" ] || echo "deb $security $1-security main non-free-firmware"
}

# Packages' own scripts must run while an arm64 root is made.
allow_arm64() {
  arch-test arm64 >/dev/null && return
  echo "Registering qemu with the kernel, to run arm64 programs." >&2
  mountpoint -q /proc/sys/fs/binfmt_misc || mount -t binfmt_misc binfmt_misc /proc/sys/fs/binfmt_misc
  cat /usr/lib/binfmt.d/qemu-aarch64.conf >/proc/sys/fs/binfmt_misc/register
}

# Its mounts are private, and go with the command.
in_root() {
  local root=$1
  shift
  # shellcheck disable=SC2016 # The inner shell expands them.
  unshare --mount sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; exec chroot "$0" "$@"' "$root" \
    env -i PATH=/usr/sbin:/usr/bin DEBIAN_FRONTEND=noninteractive LC_ALL=C.UTF-8 "$@"
}
