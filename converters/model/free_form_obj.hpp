#pragma once

#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include <splinecast/spline/model.hpp>

// The curves and surfaces of Wavefront OBJ. Text is as io::decode_text() leaves it.
namespace splinecast {

/// Whether any statement is `cstype`, `curv` or `surf`. They follow the vertices, so this needs the
/// whole text.
bool is_free_form_obj(std::string_view text);

/// Reads B-spline and Bézier elements, rational or not, with their trim loops. Throws FileError.
Model read_free_form_obj(std::string_view text, const std::string& path,
                         std::vector<std::string>& warnings);

/// OBJ has no place for bands or colours, and holds the units in a comment. Throws DataError for a
/// volume.
void write_free_form_obj(std::ostream& out, const Model& model);

}  // namespace splinecast
