#include "outputs.hpp"

#include <fmt/format.h>

#include "signals.hpp"

namespace splinecast::cli {

OutputSet open_outputs(const std::vector<std::string>& paths,
                       const std::vector<std::string>& inputs) {
  return OutputSet(paths, inputs, remove_on_signal);
}

void commit(OutputSet& outputs, Console& console) {
  uninterrupted([&] { outputs.commit(); });
  if (outputs.paths().empty()) return;
  console.summary("Wrote", fmt::format("{}", fmt::join(outputs.paths(), ", ")));
}

}  // namespace splinecast::cli
