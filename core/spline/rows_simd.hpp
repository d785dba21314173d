#pragma once

#include <cstddef>

#include <splinecast/spline/array.hpp>

// The two vector kernels behind every product and solve, in the best instructions of the CPU.
namespace splinecast::detail {

/// out = keep * out + the sum of weights[k * step] * rows.row(k). With keep = 0, out is not read.
void gather_rows(ConstLines rows, const double* weights, std::size_t step, double keep,
                 double* out);

/// rows.row(k) += weights[k] * source, for each row.
void scatter_row(const double* source, const double* weights, Lines rows);

}  // namespace splinecast::detail

namespace splinecast {

/// a += factor * b
inline void add_scaled(Array& a, double factor, const Array& b) {
  detail::scatter_row(b.values.data(), &factor, {a.values.data(), 1, a.values.size(), 0});
}

}  // namespace splinecast
