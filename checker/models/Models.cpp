// The table of memory models. A new model is one more row.
#include "checker/models/Models.h"

#include "checker/base/Invariant.h"
#include "checker/models/Tso.h"

namespace unfence {

constexpr std::pair<Model, ModelRules> ModelTable[] = {
    {Model::Cxx, {.Name = "c++", .AllowsLoadBuffering = true}},
    {Model::Rc11, Rc11Rules},
    {Model::Ra,
     {.Name = "ra",
      .LeastRead = MemoryOrder::Acquire,
      .LeastWrite = MemoryOrder::Release,
      .CoversCompilers = false}},
    {Model::Tso,
     {.Name = "tso",
      .LeastRead = MemoryOrder::Acquire,
      .LeastWrite = MemoryOrder::Release,
      .Allows = satisfiesTso,
      .CoversCompilers = false}},
    {Model::Sc,
     {.Name = "sc",
      .LeastRead = MemoryOrder::SeqCst,
      .LeastWrite = MemoryOrder::SeqCst,
      .CoversCompilers = false}},
};

const ModelRules &rulesOf(Model Id) {
  for (const auto &[Known, Rules] : ModelTable)
    if (Known == Id) return Rules;
  internalError("a memory model has no rules");
}

std::vector<Model> allModels() {
  std::vector<Model> All;
  for (const auto &Row : ModelTable) All.push_back(Row.first);
  return All;
}

} // namespace unfence
