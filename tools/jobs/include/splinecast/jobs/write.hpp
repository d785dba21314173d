#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/jobs/outputs.hpp>
#include <splinecast/jobs/place.hpp>
#include <splinecast/jobs/read.hpp>
#include <splinecast/occt_bridge/cad_file.hpp>

// Writes geometry in the format that a path's extension names: STEP, IGES, BREP, STL, the spline
// file or free-form OBJ. STEP, IGES and BREP get a band as its envelope.
namespace splinecast {

struct SaveOptions {
  PlaceOptions place{};
  /// As in ShapeOptions, but the thickness is in the input's units, before the scale.
  std::optional<double> solid{};
  std::optional<std::size_t> max_poles{};
  /// Replace those of every part. The name is UTF-8.
  std::optional<std::string> name{};
  std::optional<Color> color{};
  WriteOptions cad{};
  /// For programs with simpler NURBS: a mesh of this fineness for each trimmed face, and Bézier
  /// spans along axes with uneven knots.
  std::optional<double> tessellate{};
  bool even_knots = false;
};

/// Each throws OptionError.
void validate(const SaveOptions& options);
void check_geometry_path(const std::string& path);

/// Applies the options' name and colour. What is still unnamed takes the stem of `file`.
void label(Model& model, const SaveOptions& options, const std::string& file);

/// Labels and places the geometry, and fills each of `paths` in `outputs`. A warning says what a
/// format leaves out. Shapes keep their solids and faces unless `solid` or `max_poles` remakes
/// them.
Placement write_geometry(Geometry geometry, const std::vector<std::string>& paths,
                         OutputSet& outputs, const SaveOptions& options,
                         std::vector<std::string>& warnings, const Progress& progress = {});

struct Saved {
  Placement placement;
  std::vector<std::string> warnings;
};

/// The one-shot form. Each file is replaced whole, and none is unless all could be written.
Saved save(Geometry geometry, const std::vector<std::string>& paths,
           const SaveOptions& options = {}, const Progress& progress = {});

}  // namespace splinecast
