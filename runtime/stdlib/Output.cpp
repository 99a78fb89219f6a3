// Formatting, and the standard output streams. What the program prints is read, and then discarded.
#include "runtime/stdlib/Support.h"

#include <ostream>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

using namespace unfence::support;

/// The C library's own, which runs uninstrumented.
extern "C" int formatNatively(char *, size_t, const char *, va_list) __asm__("__vsnprintf");

namespace {

void touchText(const char *Text, size_t Limit = ~size_t{0}) {
  if (Text) static_cast<void>(strnlen(Text, Limit));
}

/// Follows a format far enough to read each string that it prints. If the program gets to see the
/// text, it sees the digits of each address in it.
void readArguments(const char *Format, va_list Arguments, bool KeepsText) {
  while ((Format = strchr(Format, '%'))) {
    size_t Precision = ~size_t{0};
    bool InPrecision = false;
    bool LongDouble = false;
    bool Long = false;
    for (++Format; *Format && strchr("0123456789#-+ '.*hlLqjzt", *Format); ++Format) {
      if (*Format == '.') {
        InPrecision = true;
        Precision = 0;
      } else if (*Format == '*') {
        const int Value = va_arg(Arguments, int);
        if (InPrecision) Precision = Value;
      } else if (InPrecision && *Format >= '0' && *Format <= '9') {
        Precision = 10 * Precision + (*Format - '0');
      }
      LongDouble |= *Format == 'L';
      Long |= strchr("lqjzt", *Format) != nullptr;
    }
    if (!*Format) break;
    const char Conversion = *Format++;
    if (Conversion == 's' && !Long) {
      touchText(va_arg(Arguments, const char *), Precision);
    } else if (strchr("diouxXcp", Conversion)) {
      const auto Bits = va_arg(Arguments, uint64_t);
      if (KeepsText && (Long || Conversion == 'p')) __unfence_address_bits(Bits);
    } else if (strchr("aAeEfFgG", Conversion)) {
      static_cast<void>(LongDouble ? va_arg(Arguments, long double) : va_arg(Arguments, double));
    } else if (Conversion != '%' && (Conversion != 'm' || KeepsText)) {
      unsupported("a printf conversion that stores, numbers its arguments, or takes a wide string "
                  "or errno");
    }
  }
}

/// Returns the length of the text.
int measure(const char *Format, va_list Arguments, bool KeepsText) {
  va_list Copy;
  va_copy(Copy, Arguments);
  readArguments(Format, Copy, KeepsText);
  va_end(Copy);
  va_copy(Copy, Arguments);
  const int Length = formatNatively(nullptr, 0, Format, Copy);
  va_end(Copy);
  return Length;
}

// The inline code of <ostream> looks inside a stream for its flags and its `ctype` facet, so the
// standard streams have the real layout, with just that much filled in.
#pragma clang diagnostic ignored "-Winvalid-offsetof"
struct OpenFacet : std::ctype<char> {
  static constexpr size_t widenOffset() { return offsetof(OpenFacet, _M_widen_ok); }
};
struct OpenStream : std::ios {
  static constexpr size_t facetOffset() { return offsetof(OpenStream, _M_ctype); }
};

struct alignas(std::ctype<char>) FacetImage {
  char Before[OpenFacet::widenOffset()] = {};
  char CanWiden = 1;
  char Widened[256] = {};

  constexpr FacetImage() {
    for (int Byte = 0; Byte < 256; ++Byte) Widened[Byte] = static_cast<char>(Byte);
  }
};
constexpr FacetImage Facet;

/// The offset of the virtual base comes three words before a virtual table's address.
constexpr ptrdiff_t VirtualTable[4] = {sizeof(void *)};

} // namespace

struct StreamImage {
  const ptrdiff_t *Table = &VirtualTable[3];
  char Before[OpenStream::facetOffset()] = {};
  const void *Ctype = &Facet;
  char After[sizeof(std::ios) - OpenStream::facetOffset() - sizeof(void *)] = {};
};
static_assert(sizeof(StreamImage) == sizeof(std::ostream));

constinit StreamImage StandardOutput __asm__("_ZSt4cout");
constinit StreamImage StandardError __asm__("_ZSt4cerr");
constinit StreamImage StandardLog __asm__("_ZSt4clog");

std::ios_base::Init::Init() {} // NOLINT(modernize-use-equals-default)
std::ios_base::Init::~Init() {}

// No other stream can be constructed, so these only ever see the three above. They go by their
// symbols because <ostream> has already declared the instances.
#define DISCARD(Name, Symbol, ...)                                                                 \
  void *Name(void *Stream __VA_OPT__(, ) __VA_ARGS__) __asm__(Symbol);                             \
  void *Name(void *Stream __VA_OPT__(, ) __VA_ARGS__) { return Stream; }

DISCARD(discard, "_ZNSo5flushEv")
DISCARD(discard, "_ZNSo3putEc", char)
DISCARD(discard, "_ZNSolsEs", short)
DISCARD(discard, "_ZNSolsEi", int)
DISCARD(discard, "_ZNSo9_M_insertIbEERSoT_", bool)
DISCARD(discard, "_ZNSo9_M_insertIlEERSoT_", long)
DISCARD(discard, "_ZNSo9_M_insertImEERSoT_", unsigned long)
DISCARD(discard, "_ZNSo9_M_insertIxEERSoT_", long long)
DISCARD(discard, "_ZNSo9_M_insertIyEERSoT_", unsigned long long)
DISCARD(discard, "_ZNSo9_M_insertIdEERSoT_", double)
DISCARD(discard, "_ZNSo9_M_insertIeEERSoT_", long double)
DISCARD(discard, "_ZNSo9_M_insertIPKvEERSoT_", const void *)

void *writeText(void *Stream, const char *Text, long Size) __asm__("_ZNSo5writeEPKcl");
void *writeText(void *Stream, const char *Text, long Size) {
  touch(Text, Size);
  return Stream;
}

void *insertText(void *Stream, const char *Text, long Size) __asm__(
    "_ZSt16__ostream_insertIcSt11char_traitsIcEERSt13basic_ostreamIT_T0_ES6_PKS3_l");
void *insertText(void *Stream, const char *Text, long Size) {
  return writeText(Stream, Text, Size);
}

extern "C" {

// Never dereferenced.
FILE *stdout = reinterpret_cast<FILE *>(&stdout);
FILE *stderr = reinterpret_cast<FILE *>(&stderr);

int vfprintf(FILE *, const char *Format, va_list Arguments) {
  return measure(Format, Arguments, false);
}
int vprintf(const char *Format, va_list Arguments) { return measure(Format, Arguments, false); }

int printf(const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  const int Result = measure(Format, Arguments, false);
  va_end(Arguments);
  return Result;
}

int fprintf(FILE *, const char *Format, ...) {
  va_list Arguments;
  va_start(Arguments, Format);
  const int Result = measure(Format, Arguments, false);
  va_end(Arguments);
  return Result;
}

int vsnprintf(char *Buffer, size_t Size, const char *Format, va_list Arguments) noexcept {
  const int Length = measure(Format, Arguments, true);
  if (Length < 0 || Size == 0) return Length;
  const size_t Needed = static_cast<size_t>(Length) + 1;
  if (Needed < Size) Size = Needed;
  __unfence_write(Buffer, Size, unfence::abi::CallerPoint);
  va_list Copy;
  va_copy(Copy, Arguments);
  formatNatively(Buffer, Size, Format, Copy);
  va_end(Copy);
  return Length;
}
int vsprintf(char *Buffer, const char *Format, va_list Arguments) noexcept {
  return vsnprintf(Buffer, ~size_t{0}, Format, Arguments);
}

int snprintf(char *Buffer, size_t Size, const char *Format, ...) noexcept {
  va_list Arguments;
  va_start(Arguments, Format);
  const int Result = vsnprintf(Buffer, Size, Format, Arguments);
  va_end(Arguments);
  return Result;
}

int sprintf(char *Buffer, const char *Format, ...) noexcept {
  va_list Arguments;
  va_start(Arguments, Format);
  const int Result = vsprintf(Buffer, Format, Arguments);
  va_end(Arguments);
  return Result;
}

int puts(const char *Text) {
  touchText(Text);
  return 0;
}
int fputs(const char *Text, FILE *) { return puts(Text); }
void perror(const char *Text) { touchText(Text); }

size_t fwrite(const void *Bytes, size_t Each, size_t Count, FILE *) {
  touch(Bytes, Each * Count);
  return Count;
}

int putchar(int Byte) { return static_cast<unsigned char>(Byte); }
int putc(int Byte, FILE *) { return putchar(Byte); }
int fputc(int Byte, FILE *) { return putchar(Byte); }
int fflush(FILE *) { return 0; }
void setbuf(FILE *, char *) noexcept {}
int setvbuf(FILE *, char *, int, size_t) noexcept { return 0; }

} // extern "C"
