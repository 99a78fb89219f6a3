// The parts of the HTML page.
#ifndef UNFENCE_UTILS_FORMATS_HTML_H
#define UNFENCE_UTILS_FORMATS_HTML_H

#include "utils/unfence/findings/DescribedTrace.h"

namespace unfence {

/// Markup, as opposed to text. Text can enter it only by being escaped.
class Markup {
public:
  Markup() = default;
  /// The template is a literal. Each `{}` in it takes an argument: markup, a number or text.
  template <size_t Size, typename... Ts>
  Markup &add(const char (&Template)[Size], const Ts &...Parts) {
    std::string_view Rest(Template, Size - 1);
    [[maybe_unused]] const auto Fill = [&](const auto &Part) {
      const size_t Hole = Rest.find("{}");
      Out += Rest.substr(0, Hole);
      append(Part);
      Rest.remove_prefix(Hole + 2);
    };
    (Fill(Parts), ...);
    Out += Rest;
    return *this;
  }

  const std::string &str() const { return Out; }

private:
  void append(const Markup &Inner) { Out += Inner.Out; }
  void append(std::integral auto Number) { Out += std::to_string(Number); }
  void append(std::string_view Text);

  std::string Out;
};

/// An SVG drawing with a column for each thread. The steps of `Site` stand out.
Markup drawExecution(const ViolationTrace &Failure, const DescribedTrace &Trace,
                     std::optional<SiteId> Site);

/// The style sheet, the script and the arrowheads that drawings use.
Markup pageStyle();
Markup pageScript();
Markup arrowheads();

} // namespace unfence

#endif
