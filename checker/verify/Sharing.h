// What a program does so that copies of its process can share one exploration.
#ifndef UNFENCE_CHECKER_VERIFY_SHARING_H
#define UNFENCE_CHECKER_VERIFY_SHARING_H

#include "checker/explore/WorkSplit.h"

#include <string>
#include <string_view>

namespace unfence {

class Sharing {
public:
  virtual ~Sharing() = default;
  [[nodiscard]] virtual WorkerPool &workers() = 0;
  /// Just before the copies are made.
  virtual void beginSharing() = 0;
  /// Prepares for a new graph of the same exploration.
  virtual void rewind() = 0;
  /// What a copy has learned across executions.
  [[nodiscard]] virtual std::string exportFacts() const = 0;
  /// Returns false if the parts do not add up to a whole exploration.
  [[nodiscard]] virtual bool importFacts(std::string_view Bytes) = 0;
};

} // namespace unfence

#endif
