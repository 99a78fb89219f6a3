// Before C++20, libstdc++'s headers leave the members of `std::string` to its shared library. These
// are the ones that are not inline, from the templates in those same headers.
#include <string>

template class std::basic_string<char>;
