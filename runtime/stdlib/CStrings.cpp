// <string.h>, with each access visible to the race detector.
#include <stddef.h>

extern "C" {

void *malloc(size_t);

void *memcpy(void *To, const void *From, size_t Size) { return __builtin_memcpy(To, From, Size); }
void *memmove(void *To, const void *From, size_t Size) { return __builtin_memmove(To, From, Size); }
void *memset(void *To, int Byte, size_t Size) { return __builtin_memset(To, Byte, Size); }
void bzero(void *To, size_t Size) { memset(To, 0, Size); }
void explicit_bzero(void *To, size_t Size) { memset(To, 0, Size); }
void *mempcpy(void *To, const void *From, size_t Size) {
  return static_cast<char *>(memcpy(To, From, Size)) + Size;
}

/// Reads on past a difference, as the real one may.
int memcmp(const void *Left, const void *Right, size_t Size) {
  int Order = 0;
  for (size_t Index = Size; Index-- > 0;) {
    const int Difference = static_cast<const unsigned char *>(Left)[Index] -
                           static_cast<const unsigned char *>(Right)[Index];
    if (Difference != 0) Order = Difference;
  }
  return Order;
}
int bcmp(const void *Left, const void *Right, size_t Size) { return memcmp(Left, Right, Size); }

const void *memchr(const void *Bytes, int Wanted, size_t Size) {
  for (const auto *Next = static_cast<const char *>(Bytes); Size > 0; --Size, ++Next)
    if (*Next == static_cast<char>(Wanted)) return Next;
  return nullptr;
}

size_t strnlen(const char *Text, size_t Limit) {
  size_t Length = 0;
  while (Length < Limit && Text[Length]) ++Length;
  return Length;
}
size_t strlen(const char *Text) { return strnlen(Text, ~size_t{0}); }

int strncmp(const char *Left, const char *Right, size_t Limit) {
  for (; Limit > 0; --Limit, ++Left, ++Right)
    if (*Left != *Right || !*Left)
      return static_cast<unsigned char>(*Left) - static_cast<unsigned char>(*Right);
  return 0;
}
int strcmp(const char *Left, const char *Right) { return strncmp(Left, Right, ~size_t{0}); }

char *stpcpy(char *To, const char *From) {
  return static_cast<char *>(mempcpy(To, From, strlen(From) + 1)) - 1;
}
char *strcpy(char *To, const char *From) {
  stpcpy(To, From);
  return To;
}
char *strncpy(char *To, const char *From, size_t Size) {
  const size_t Length = strnlen(From, Size);
  memset(mempcpy(To, From, Length), 0, Size - Length);
  return To;
}
char *strncat(char *To, const char *From, size_t Limit) {
  *static_cast<char *>(mempcpy(To + strlen(To), From, strnlen(From, Limit))) = '\0';
  return To;
}
char *strcat(char *To, const char *From) { return strncat(To, From, ~size_t{0}); }

char *strndup(const char *Text, size_t Limit) {
  const size_t Length = strnlen(Text, Limit);
  auto *Copy = static_cast<char *>(malloc(Length + 1));
  *static_cast<char *>(mempcpy(Copy, Text, Length)) = '\0';
  return Copy;
}
char *strdup(const char *Text) { return strndup(Text, ~size_t{0}); }

const char *strchr(const char *Text, int Wanted) {
  return static_cast<const char *>(memchr(Text, Wanted, strlen(Text) + 1));
}
const char *strrchr(const char *Text, int Wanted) {
  for (size_t Index = strlen(Text) + 1; Index-- > 0;)
    if (Text[Index] == static_cast<char>(Wanted)) return Text + Index;
  return nullptr;
}
const char *strstr(const char *Text, const char *Part) {
  const size_t Length = strlen(Part);
  for (; strncmp(Text, Part, Length) != 0; ++Text)
    if (!*Text) return nullptr;
  return Text;
}
size_t strspn(const char *Text, const char *Accepted) {
  size_t Length = 0;
  while (Text[Length] && strchr(Accepted, Text[Length])) ++Length;
  return Length;
}
size_t strcspn(const char *Text, const char *Rejected) {
  size_t Length = 0;
  while (!strchr(Rejected, Text[Length])) ++Length;
  return Length;
}
const char *strerror(int) { return "error"; }

} // extern "C"
