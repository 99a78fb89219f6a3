// The memory models that can be chosen, and their rules.
#ifndef UNFENCE_CHECKER_MODELS_MODELS_H
#define UNFENCE_CHECKER_MODELS_MODELS_H

#include "checker/base/Settings.h"
#include "checker/graph/ModelRules.h"

#include <vector>

namespace unfence {

[[nodiscard]] const ModelRules &rulesOf(Model Id);
/// The default comes first.
[[nodiscard]] std::vector<Model> allModels();

[[nodiscard]] inline std::string_view nameOf(Model Id) { return rulesOf(Id).Name; }

} // namespace unfence

#endif
