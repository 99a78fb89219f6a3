// The layout of the cost table, shared by the tool that writes it and the library that reads it.
#ifndef UNFENCE_PASSES_COSTS_TABLE_H
#define UNFENCE_PASSES_COSTS_TABLE_H

#include "checker/base/Order.h"
#include "checker/base/RmwOp.h"

#include <array>
#include <cstdint>
#include <string_view>

namespace unfence::costs {

enum class Architecture : uint8_t { X86, AArch64, Arm, RiscV, Power };

struct Machine {
  std::string_view Name;
  Architecture Arch;
  std::string_view Triple, Cpu, Features;
};

/// With its default processor, Clang calls libatomic for 16 bytes on POWER.
constexpr std::array<Machine, 8> Machines = {{
    {"x86-64", Architecture::X86, "x86_64-linux-gnu", "x86-64", "+cx16"},
    {"aarch64", Architecture::AArch64, "aarch64-linux-gnu", "generic", ""},
    {"aarch64+lse", Architecture::AArch64, "aarch64-linux-gnu", "generic", "+lse"},
    {"aarch64+rcpc", Architecture::AArch64, "aarch64-linux-gnu", "generic", "+rcpc"},
    {"aarch64+lse+rcpc", Architecture::AArch64, "aarch64-linux-gnu", "generic", "+lse,+rcpc"},
    {"armv7", Architecture::Arm, "armv7a-linux-gnueabihf", "generic", "+vfp3d16"},
    {"riscv64", Architecture::RiscV, "riscv64-linux-gnu", "generic-rv64", "+m,+a,+f,+d"},
    {"power", Architecture::Power, "powerpc64le-linux-gnu", "ppc64le", "-quadword-atomics"},
}};

/// The operations that back ends tell apart.
enum class Form : uint8_t { Load, Store, Rmw, Cas, Fence };

/// One operation to compile.
struct Probe {
  Form What = Form::Load;
  /// 1, 2, 4, 8 or 16 bytes. A fence has 1.
  unsigned Size = 1;
  MemoryOrder Order = MemoryOrder::Relaxed;
  /// Relaxed unless this is a compare-exchange.
  MemoryOrder Failure = MemoryOrder::Relaxed;
  /// An exchange unless this is a read-modify-write.
  RmwOp Computes = RmwOp::Exchange;
};

/// These come in 4 and 8 bytes only.
constexpr bool isFloatingPoint(RmwOp Op) { return Op >= RmwOp::FAdd; }

/// The table is sorted by this number.
constexpr uint32_t keyOf(unsigned MachineIndex, const Probe &P) {
  return MachineIndex << 24 | static_cast<unsigned>(P.What) << 21 |
         static_cast<unsigned>(P.Computes) << 16 | P.Size << 8 | bitsOf(P.Order) << 4 |
         bitsOf(P.Failure);
}

struct Row {
  uint32_t Key;
  uint32_t Cost;
  /// The memory and barrier instructions in program order, each followed by a semicolon.
  const char *Instructions;
};

} // namespace unfence::costs

#endif
