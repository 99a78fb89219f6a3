# shellcheck shell=bash
# Sourced by the scripts of utils/: installs the Debian packages that are missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
build=${UNFENCE_BUILD_DIR:-$root/build}

# LLVM's CMake package looks for zlib and zstd, but its Debian package does not depend on them.
build_packages=(
  cmake ninja-build ccache clang-19 llvm-19-dev libclang-19-dev llvm-19-tools zlib1g-dev
  libzstd-dev libboost-dev libboost-program-options-dev libboost-context-dev libz3-dev libgtest-dev
  python3
)
test_packages=(
  git patch libxenium-dev libreaderwriterqueue-dev libconcurrentqueue-dev libatomic-queue-dev
  libck-dev clang-tools-19 clang-tidy-19 lld-19 qemu-user g++ groff-base gdb chromium
)
lint_packages=(git clang-format-19 clang-tidy-19 clang-tools-19 shellcheck mypy)
packaging_packages=(git g++ dpkg-dev file)

say() { echo "unfence: $*" >&2; }

# require build|test|lint|packaging...: installs what those need and the system lacks.
require() {
  local purpose package wanted=() missing=() as_root=()
  for purpose; do
    case $purpose in
      build) wanted+=("${build_packages[@]}") ;;
      test) wanted+=("${test_packages[@]}") ;;
      lint) wanted+=("${lint_packages[@]}") ;;
      packaging) wanted+=("${packaging_packages[@]}") ;;
    esac
  done
  if ! command -v dpkg-query >/dev/null; then
    say "this is not Debian, so install the equivalents of these yourself: ${wanted[*]}"
    return
  fi
  for package in "${wanted[@]}"; do
    if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *[ih]i* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]})) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      say "sudo is missing; as root, run: apt-get install ${missing[*]}"
      return 1
    fi
    as_root=(sudo)
  fi
  say "installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# compile TARGET [CMAKE OPTION...]: a build folder that exists keeps its compiler and generator.
compile() {
  local target=$1
  shift
  if [[ ! -f $build/CMakeCache.txt ]]; then
    set -- -G Ninja -DCMAKE_C_COMPILER=clang-19 -DCMAKE_CXX_COMPILER=clang++-19 \
      -DCMAKE_CXX_COMPILER_LAUNCHER=ccache "$@"
  fi
  cmake -S "$root" -B "$build" --log-level=WARNING "$@" >&2
  # One job for each core, since a file that includes LLVM takes much memory.
  cmake --build "$build" --target "$target" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" >&2
}
