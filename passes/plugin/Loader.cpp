// The file that `-fplugin` names. It needs no symbol from its host, so that any compiler can load
// it, and it loads the real plugin only into the right version of Clang.
#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>
#include <string>

namespace {

/// The major version of the host's LLVM, or 0 if it is unknown.
unsigned hostVersion() {
  unsigned Major = 0;
  using GetVersion = void(unsigned *, unsigned *, unsigned *);
  if (auto *Get = reinterpret_cast<GetVersion *>(dlsym(RTLD_DEFAULT, "LLVMGetVersion"))) {
    Get(&Major, nullptr, nullptr);
    return Major;
  }
  // Before LLVM 16, only the library's name tells.
  constexpr std::string_view Stem = "libLLVM-";
  Dl_info Library;
  if (void *Symbol = dlsym(RTLD_DEFAULT, "LLVMContextCreate"); Symbol && dladdr(Symbol, &Library))
    if (size_t At = std::string_view(Library.dli_fname).rfind(Stem); At != std::string_view::npos)
      Major = std::strtoul(Library.dli_fname + At + Stem.size(), nullptr, 10);
  return Major;
}

[[noreturn]] void stop(const std::string &Message) {
  std::fprintf(stderr, "unfence: error: %s\n", Message.c_str());
  std::_Exit(1);
}

[[gnu::constructor]] void load() {
  const std::string Needed = std::to_string(UNFENCE_LLVM_MAJOR);
  if (unsigned Found = hostVersion(); Found != UNFENCE_LLVM_MAJOR)
    stop("the plugin needs Clang " + Needed + ", but this compiler is " +
         (Found ? "Clang " + std::to_string(Found) : "something else") + "; use clang-" + Needed +
         " or clang++-" + Needed);
  Dl_info Self;
  if (!dladdr(reinterpret_cast<void *>(&load), &Self)) stop("the plugin cannot find its own file");
  std::string Path = Self.dli_fname;
  Path.erase(Path.rfind('/') + 1);
  if (!dlopen((Path + "UnfenceFrontend.so").c_str(), RTLD_LAZY))
    stop("the plugin does not fit this build of Clang " + Needed + ": " + dlerror());
}

} // namespace
