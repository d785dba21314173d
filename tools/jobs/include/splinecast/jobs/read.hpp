#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <splinecast/converters/scan_file.hpp>
#include <splinecast/occt_bridge/cad_model.hpp>

// Reads any file by its content. Each reader throws FileError, and appends to `warnings`.
namespace splinecast {

/// Splines, or the shapes of a CAD file, which keep their solids and their analytic faces.
using Geometry = std::variant<Model, CadModel>;

Unit units_of(const Geometry& geometry);

/// Whether the file holds geometry (STEP, IGES, BREP, the spline file, free-form OBJ), not a scan.
bool holds_geometry(const std::filesystem::path& path);

/// read_scan(), with a clear error for a CAD file. The warnings are in the scan.
Scan load_scan(const std::filesystem::path& path, const ReadOptions& options = {},
               const Progress& progress = {});

/// `units`, if given, replace the word of a spline file or an OBJ; the numbers stay.
Geometry load_geometry(const std::filesystem::path& path, std::optional<Unit> units,
                       std::vector<std::string>& warnings, const Progress& progress = {});

/// The same as splines: a CAD file gives its faces and free curves as NURBS.
Model load_model(const std::filesystem::path& path, std::optional<Unit> units,
                 std::vector<std::string>& warnings, const Progress& progress = {});

}  // namespace splinecast
