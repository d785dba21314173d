#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <vector>

#include <splinecast/spline/model.hpp>

namespace splinecast {

/// The spline file, and Wavefront's free-form OBJ.
enum class ModelFormat { json, obj };

/// Whether read_model(), not read_scan(), is the reader for this file's content. False for a pipe,
/// which is left unread. Throws FileError if the file cannot be opened.
bool is_model_file(const std::filesystem::path& path);

/// Reads either format, recognised by its content, and appends to `warnings`. Throws FileError.
Model read_model(const std::filesystem::path& path, std::vector<std::string>& warnings);

/// Numbers are written so that they read back exactly.
void write_model(std::ostream& out, const Model& model, ModelFormat format);

}  // namespace splinecast
