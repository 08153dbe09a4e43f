# shellcheck shell=bash
# What the image's build stages share. They run from the project's root, with MIRROR set.

SUITE=trixie
KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
export CROSS_COMPILE=arm-linux-gnueabihf-
export STAGES=$PWD/build/stages

fail() {
  echo "${0##*/}: $*" >&2
  exit 1
}

# The lines of a list file, less its comments.
listed() {
  sed -e 's/ *#.*//' -e '/^$/d' "$@"
}

host_mirror() {
  # shellcheck disable=SC2016 # apt expands this, not the shell
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sort -u | head -n 1
}

# stage SCRIPT INPUT...: runs SCRIPT to fill $STAGES/<its name>, unless it and the files under each INPUT are unchanged.
# A stage that uses another names that one's .key file as an input.
stage() {
  local out=$STAGES/${1##*/} key
  key=$(find "$@" -type f -print0 | LC_ALL=C sort -z | xargs -0 sha256sum | cut -d ' ' -f 1 | sha256sum)
  [[ -f $out.key && $(<"$out.key") == "$key" ]] && return
  echo "Making ${1##*/}"
  rm -rf "$out" "$out.key"
  mkdir -p "$out"
  # Whatever a stage mounts goes with its namespace, so that the removal above can never reach into a mount.
  if ! unshare --mount "$1" "$out" >"$out.log" 2>&1; then
    tail -n 20 "$out.log" >&2
    fail "stage ${1##*/} failed; see $out.log"
  fi
  echo "$key" >"$out.key"
}

# Points apt-get and apt-cache at the board's distribution, with state apart from the host's.
use_board_apt() {
  local state=$STAGES/apt
  export APT_CONFIG=$state/apt.conf
  mkdir -p "$state/lists/partial"
  printf '%s [signed-by=%s] %s %s main non-free-firmware\n' \
    deb "$KEYRING" "$MIRROR" "$SUITE" deb-src "$KEYRING" "$MIRROR" "$SUITE" >"$state/sources.list"
  cat >"$APT_CONFIG" <<CONF
APT { Architecture "armhf"; Architectures { "armhf"; }; Sandbox::User "root"; };
Dir::State { lists "$state/lists"; status "/dev/null"; };
Dir::Etc { sourcelist "$state/sources.list"; sourceparts "/dev/null"; };
Dir::Cache "$state";
CONF
  flock "$state" apt-get update -qq --error-on=any
}

# unpack_packages FOLDER PACKAGE...: the files of the board's packages, without their dependencies or scripts.
unpack_packages() {
  local folder=$1 package
  mkdir -p "$folder"
  (cd "$folder" && apt-get download -qq "${@:2}")
  for package in "$folder"/*.deb; do
    dpkg-deb -x "$package" "$folder"
    rm "$package"
  done
}

# copy_modules ROOT MODULE...: those kernel modules and those they need, unpacked, and indexed for modprobe.
copy_modules() {
  local from=$STAGES/kernel/usr version file
  version=$(ls "$from/lib/modules")
  mkdir -p "$1/usr/lib/modules/$version"
  cp "$from/lib/modules/$version"/modules.{builtin,builtin.modinfo,order} "$1/usr/lib/modules/$version"
  modprobe -C /dev/null -d "$from" -S "$version" --show-depends -a "${@:2}" |
    awk '$1 == "insmod" { print $2 }' | sort -u | while read -r file; do
    file=${file#"$from"/}
    mkdir -p "$1/usr/${file%/*}"
    xz -dc "$from/$file" >"$1/usr/${file%.xz}"
  done
  depmod -b "$1/usr" "$version"
}

# device_tree NAME CHANGES OUT: one of the kernel's device trees, with a source file of changes applied.
device_tree() {
  dtc -q -I dtb -O dts "$STAGES"/kernel/usr/lib/linux-image-*/"$1.dtb" | cat - "$2" | dtc -q -I dts -O dtb -o "$3"
}

# check_u_boot_settings WANTED CONFIG: Kconfig silently drops a setting that is unknown, overruled or lacks a dependency.
check_u_boot_settings() {
  if grep -E '^(CONFIG_|# CONFIG_\w+ is not set$)' "$1" | grep -vxFf "$2"; then
    fail "U-Boot did not take the settings above"
  fi
  # make would ask for these without end.
  if grep '=$' "$2"; then fail "U-Boot's settings above need a value"; fi
}

# pack_initramfs FOLDER: writes it to standard output.
pack_initramfs() {
  (cd "$1" && find . | LC_ALL=C sort | cpio --quiet -o -H newc -R 0:0) | gzip -9n
}
