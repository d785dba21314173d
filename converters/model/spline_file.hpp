#pragma once

#include <iosfwd>
#include <string>
#include <string_view>

#include <splinecast/spline/model.hpp>

namespace splinecast {

inline constexpr int kSplineFileVersion = 1;

/// Throws FileError, which names `path`.
Model read_spline_file(std::string_view text, const std::string& path);

/// Throws DataError for a spline that read_spline_file() would refuse.
void write_spline_file(std::ostream& out, const Model& model);

}  // namespace splinecast
