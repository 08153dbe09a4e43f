# shellcheck shell=bash
# source guest.sh COMMAND NAME: for making a small x86 guest in build/NAME, from Debian's kernel, BusyBox and ./init.

readonly command=$1
out=$(realpath -m "${BASH_SOURCE[0]%/*}/../../build/$2")
readonly out unpacked=$out/packages root=$out/root

fail() {
  echo "$command: $1" >&2
  exit 1
}

download() {
  local kernel
  kernel=$(apt-cache depends linux-image-amd64 2>/dev/null | awk '$1 == "Depends:" && /linux-image/ { print $2 }')
  [[ -n $kernel ]] && (cd "$1" && apt-get download -qq -o APT::Sandbox::User="$(id -un)" "$kernel" busybox-static)
}

# Installing these would change this machine's own kernel and busybox.
unpack_packages() {
  local new=$unpacked.new
  echo "Downloading Debian's kernel for the guest."
  rm -rf "$new" && mkdir "$new"
  download "$new" || { ((EUID == 0)) && apt-get update -qq && download "$new"; } ||
    fail "cannot download Debian's linux-image-amd64 and busybox-static; check the network, and run: sudo apt-get update"
  dpkg-deb --extract "$new"/busybox-static_*.deb "$new"
  dpkg-deb --fsys-tarfile "$new"/linux-image-*.deb |
    tar -x -C "$new" --wildcards '*/vmlinuz-*' '*/modules.builtin' "${@/#/*/kernel/}"
  rm "$new"/*.deb
  mv "$new" "$unpacked"
}

# Left to decompress itself under emulation, the kernel would take longer over that than over booting.
# The x86 boot protocol gives the number of setup sectors at 0x1f1, and the payload's offset and length at 0x248.
# Its last four bytes are the unpacked size.
unpack_kernel() {
  local sectors offset length
  sectors=$(od -An -tu1 -j $((0x1f1)) -N1 "$1")
  read -r offset length < <(od -An -tu4 -j $((0x248)) -N8 "$1")
  dd if="$1" bs=1M skip=$(((sectors + 1) * 512 + offset)) count=$((length - 4)) iflag=skip_bytes,count_bytes status=none |
    zstd -dc
}

# Lists the module after those that it needs, which is the order that init loads them in.
add_module() {
  local file needed
  # Newer kernels have some of them built in.
  if find "$unpacked" -name modules.builtin -exec cat {} + | grep "/${1//[-_]/[-_]}\.ko$" >/dev/null; then return 0; fi
  file=$(find "$unpacked" -name "${1//[-_]/[-_]}.ko*")
  [[ -n $file ]] || fail "the kernel package has no module $1"
  [[ ! -e $root/modules/${file##*/} ]] || return 0
  for needed in $(PATH=$PATH:/sbin modinfo -F depends "$file" | tr , ' '); do add_module "$needed"; done
  cp "$file" "$root/modules"
  echo "${file##*/}" >>"$root/modules/order"
}

add_libraries() {
  ldd "$1" | grep -o '/[^ ]*' | xargs cp --dereference --parents -t "$root"
}

# fetch_kernel FOLDER...: with the modules in those folders. It takes the lock, which lasts until the script ends.
fetch_kernel() {
  [[ $(uname -m) == x86_64 ]] || fail "the guest runs this machine's programs, so it needs an x86-64 machine"
  mkdir -p "$out"
  exec 9>"$out/lock" && flock 9
  [[ -d $unpacked ]] || unpack_packages "$@"
}

is_built_from() {
  [[ -e $out/initramfs && $1 == "$(cat "$out/inputs" 2>/dev/null)" ]]
}

# begin_guest MODULE...: makes vmlinux, and a root to add programs to.
begin_guest() {
  local module
  rm -rf "$root" "$out/inputs"
  mkdir -p "$root"/{bin,dev,modules,proc,sys}
  unpack_kernel "$unpacked"/boot/vmlinuz-* >"$out/vmlinux"
  cp init "$root"
  cp "$(find "$unpacked" -path '*/bin/busybox')" "$root/bin"
  ln -s busybox "$root/bin/sh"
  for module; do add_module "$module"; done
}

pack_guest() {
  (cd "$root" && find . | cpio --quiet -o -H newc -R 0:0) >"$out/initramfs"
  rm -rf "$root"
  echo "$1" >"$out/inputs"
}
