#pragma once

#include <optional>
#include <string>
#include <vector>

#include <splinecast/spline/model.hpp>

#include "arguments.hpp"
#include "outputs.hpp"
#include "placement.hpp"

namespace splinecast::cli {

/// -o, for a command that writes models.
inline constexpr Option kModelOutput{
    "output", "OUT",
    "A file to write; give it again for more. The extension picks the format: .step .stp .iges "
    ".igs .brep .json .obj .stl.",
    'o', true};

/// --solid, --max-poles, --name, --color, --step-schema.
const OptionGroup& model_options();

/// Throws OptionError unless the extension names a model format.
void check_model_path(const std::string& path);

/// Writes a model as model_options() and placement_options() say.
class ModelWriter {
 public:
  /// Checks those options.
  explicit ModelWriter(const Arguments& arguments);

  /// Fills each of `paths` in `outputs`, and warns of what a format leaves out.
  Placement write(Model model, const std::vector<std::string>& paths, Outputs& outputs,
                  Console& console) const;

 private:
  const Arguments& arguments_;
  Placer placer_;
};

}  // namespace splinecast::cli
