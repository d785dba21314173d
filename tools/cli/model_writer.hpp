#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/spline/model.hpp>

#include "arguments.hpp"
#include "outputs.hpp"
#include "placement.hpp"

namespace splinecast::cli {

/// --solid, --max-poles, --name, --color, --step-schema, --fineness.
const OptionGroup& model_options();

/// An option that gives a mesh's fineness, checked.
std::optional<double> read_fineness(const Arguments& arguments, std::string_view name);

/// Throws OptionError unless the extension names a model format.
void check_model_path(const std::string& path);

/// Writes a model as model_options() and placement_options() say.
class ModelWriter {
 public:
  /// Checks those options.
  explicit ModelWriter(const Arguments& arguments);

  /// Applies --name and --color. What is still unnamed takes the name of the `input` file.
  void name(Model& model, const std::string& input) const;

  /// Fills each of `paths` in `outputs`, and warns of what a format leaves out.
  Placement write(Model model, const std::vector<std::string>& paths, Outputs& outputs,
                  Console& console) const;

  /// The same for shapes read from a CAD file, which keep their solids and faces unless an option
  /// remakes them. `to_splines` serves that case, and the formats that hold only splines.
  Placement write(CadModel model, const std::function<Model(const CadModel&)>& to_splines,
                  const std::vector<std::string>& paths, Outputs& outputs, Console& console) const;

 private:
  void write_shapes(const CadModel& model, const std::string& path, Outputs& outputs,
                    Console& console) const;
  Model pieces_of(const Model& model, Console& console) const;

  Placer placer_;
  std::optional<Length> solid_;
  std::optional<std::size_t> max_poles_;
  std::optional<std::string> name_;
  std::optional<Color> color_;
  WriteOptions options_;
};

}  // namespace splinecast::cli
