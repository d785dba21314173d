#include <splinecast/jobs/read.hpp>

#include <utility>

#include <splinecast/converters/model_file.hpp>
#include <splinecast/occt_bridge/cad_file.hpp>
#include <splinecast/option_name.hpp>

namespace splinecast {
namespace {

/// STEP, IGES or BREP: by content, or else by name, so that a damaged file gets its own reader's
/// message.
bool holds_cad(const std::filesystem::path& path) {
  std::error_code ignored;
  // Looking into a pipe would use up what the reader needs.
  if (std::filesystem::is_regular_file(path, ignored) && cad_format_by_content(path)) return true;
  return cad_format_by_extension(path).value_or(CadFormat::stl) != CadFormat::stl;
}

}  // namespace

Unit units_of(const Geometry& geometry) {
  const Model* splines = std::get_if<Model>(&geometry);
  return splines != nullptr ? splines->units : std::get<CadModel>(geometry).units();
}

bool holds_geometry(const std::filesystem::path& path) {
  return holds_cad(path) || is_model_file(path);
}

Scan load_scan(const std::filesystem::path& path, const ReadOptions& options,
               const Progress& progress) {
  if (holds_cad(path)) {
    throw FileError(path.string(),
                    "holds CAD geometry, not points; see the commands convert and sample");
  }
  return read_scan(path, options, progress);
}

Geometry load_geometry(const std::filesystem::path& path, std::optional<Unit> units,
                       std::vector<std::string>& warnings, const Progress& progress) {
  if (!holds_cad(path)) {
    Model model = read_model(path, warnings);
    model.units = units.value_or(model.units);
    return model;
  }
  if (units) {
    warnings.push_back(option_name("units") + " is ignored, since a CAD file states its own");
  }
  CadModel shapes = read_cad(path, progress);
  warnings.insert(warnings.end(), shapes.warnings().begin(), shapes.warnings().end());
  return shapes;
}

Model load_model(const std::filesystem::path& path, std::optional<Unit> units,
                 std::vector<std::string>& warnings, const Progress& progress) {
  Geometry geometry = load_geometry(path, units, warnings, progress);
  if (Model* splines = std::get_if<Model>(&geometry)) return std::move(*splines);
  return to_model(std::get<CadModel>(geometry), {}, warnings, progress);
}

}  // namespace splinecast
