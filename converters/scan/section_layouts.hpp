#pragma once

#include <cstddef>
#include <vector>

#include "scan/job.hpp"
#include "text/table.hpp"

// The layouts in which sections come.
namespace splinecast::reading {

/// The rows that follow a blank line or a comment. None if that is every row.
std::vector<std::size_t> rows_after_breaks(const text::Table& table, std::size_t rows);

/// Turns a matrix of half-breadths, a row a station and a column a waterline, into sections: x is
/// the station, y the half-breadth and z the waterline.
void take_as_offsets(Scan& scan);

}  // namespace splinecast::reading
