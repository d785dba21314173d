#include "filter/channels.hpp"

#include <algorithm>

#include <splinecast/error.hpp>

#include "filter/line_pairs.hpp"

namespace splinecast {
namespace {

void bridge_line(double* line, std::size_t length, std::size_t stride) {
  for (std::size_t begin = 0; begin < length; ++begin) {
    std::size_t end = begin;
    while (end < length && !std::isfinite(line[end * stride])) ++end;
    if (end - begin == length) return;
    const double before = line[(begin > 0 ? begin - 1 : end) * stride];
    const double after = end < length ? line[end * stride] : before;
    for (std::size_t i = begin; i < end; ++i) {
      line[i * stride] = std::lerp(
          before, after, static_cast<double>(i - begin + 1) / static_cast<double>(end - begin + 1));
    }
    begin = end;
  }
}

}  // namespace

void validate_layout(const Array& values, const Layout& layout) {
  validate_cells(values);
  if (std::ranges::min(values.shape) < 2) throw DataError("each axis needs at least two samples");
  const auto fits = [](std::size_t length, const std::vector<double>& at) {
    return at.size() == length;
  };
  if ((!layout.sites.empty() && !std::ranges::equal(values.shape, layout.sites, fits)) ||
      (!layout.holes.empty() && layout.holes.size() != values.cells())) {
    throw DataError("the sites or the holes do not match the array's shape");
  }
}

std::vector<double> layout_sites(const Array& values, const Layout& layout, std::size_t axis) {
  if (!layout.sites.empty()) return layout.sites[axis];
  std::vector<double> at(values.shape[axis]);
  const auto steps = static_cast<double>(at.size() - (layout.closed(axis) ? 0 : 1));
  for (std::size_t i = 0; i < at.size(); ++i) at[i] = static_cast<double>(i) / steps;
  return at;
}

double measured_share(const Array& values, const Layout& layout) {
  const std::size_t cells = values.cells();
  std::size_t count = 0;
  for (std::size_t i = 0; i < cells; ++i) count += is_measured(values, layout, i) ? 1 : 0;
  if (count == 0) throw DataError("no cell holds a value");
  return static_cast<double>(count) / static_cast<double>(cells);
}

Array channel_of(const Array& values, std::size_t channel) {
  if (values.channels == 1) return values;
  Array result(values.shape, 1);
  for (std::size_t i = 0; i < result.values.size(); ++i) result.values[i] = values.cell(i)[channel];
  return result;
}

void bridge_holes(Array& values) {
  const auto finite = [](double value) { return std::isfinite(value); };
  for (std::size_t a = values.shape.size(); !std::ranges::all_of(values.values, finite);) {
    if (a-- == 0) throw DataError("no cell holds a value");
    along(values, a, [](Lines lines) {
      for (std::size_t k = 0; k < lines.width; ++k)
        bridge_line(lines.data + k, lines.length, lines.stride);
    });
  }
}

}  // namespace splinecast
