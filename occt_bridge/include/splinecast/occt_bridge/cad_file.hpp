#pragma once

#include <filesystem>
#include <iosfwd>
#include <optional>
#include <string>
#include <vector>

#include <splinecast/occt_bridge/cad_model.hpp>

namespace splinecast {

/// BREP is OpenCASCADE's own format, always in millimetres. STL is only written.
enum class CadFormat { step, iges, brep, stl };

/// The format that a name's extension stands for, in any letter case.
std::optional<CadFormat> cad_format_by_extension(const std::filesystem::path& path);

/// STEP, IGES or BREP, by a file's first bytes. Empty for any other file, or an unreadable one.
std::optional<CadFormat> cad_format_by_content(const std::filesystem::path& path);

/// Reads STEP, IGES or BREP into millimetres, with every part of an assembly in its place.
/// Throws FileError.
CadModel read_cad(const std::filesystem::path& path, const Progress& progress = {});

enum class StepSchema { ap203, ap214, ap242 };

struct WriteOptions {
  StepSchema schema = StepSchema::ap214;
  /// How far STL triangles may deviate from the faces, as a fraction of the model's size.
  double fineness = 1e-4;
};

/// Writes every number with all its digits, and returns warnings: what the format drops, and what
/// CAD systems will refuse. The date is SOURCE_DATE_EPOCH if that is set. The caller checks `out`.
/// Throws DataError if the model is too small, or too far from the origin, for a valid file.
std::vector<std::string> write_cad(std::ostream& out, const CadModel& model, CadFormat format,
                                   const WriteOptions& options = {}, const Progress& progress = {});

}  // namespace splinecast
