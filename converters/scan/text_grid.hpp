#pragma once

#include <functional>

#include "scan/job.hpp"
#include "text/tokens.hpp"

namespace splinecast::reading {

/// The tokens of a part of the job's text, with a decimal comma if it has commas and no points.
text::Tokens grid_tokens(Job& job, std::string_view part);

/// Reads exactly the heights that a header names; nothing else may follow among the tokens.
Array read_grid_rows(const Job& job, text::Tokens& tokens, std::size_t rows, std::size_t columns,
                     const std::function<bool(double)>& is_hole);

/// Takes the coordinate system of the .prj file beside a grid, if there is one.
void take_prj_file(Job& job);

}  // namespace splinecast::reading
