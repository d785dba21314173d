#include "scan/section_layouts.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace splinecast::reading {

std::vector<std::size_t> rows_after_breaks(const text::Table& table, std::size_t rows) {
  std::vector<std::size_t> starts;
  std::size_t row = 0;
  bool broken = false;
  for (std::string_view rest = table.body; !rest.empty();) {
    const std::string_view line = io::take_line(rest);
    if (std::ranges::none_of(line, io::is_digit) || text::comment_of(line) ||
        std::ranges::find(table.heading, line) != table.heading.end()) {
      // A row of NaN is a row all the same.
      const std::vector<text::Cell> cells = table.cells(line);
      if (std::ranges::count(cells, text::Cell::Type::missing, &text::Cell::type) == 0) {
        broken = true;
        continue;
      }
    }
    if (std::exchange(broken, false) && row > 0) starts.push_back(row);
    ++row;
  }
  if (row != rows || starts.size() + 1 == rows) starts.clear();
  return starts;
}

void take_as_offsets(Scan& scan) {
  const Samples table = std::move(scan.patches[0]);
  scan.patches.clear();
  const std::size_t waterlines = table.values.shape[1];
  for (std::size_t first = 0; first < table.size(); first += waterlines) {
    std::vector<Point> points;
    for (std::size_t i = first; i < first + waterlines; ++i) {
      const Point cell = table.point(i);
      if (table.valid(i)) points.push_back({cell.y, cell.z, cell.x});
    }
    if (points.empty()) continue;
    scan.patches.push_back(make_samples(Kind::curve, points));
    scan.patches.back().name = fmt::format("station {:g}", points[0].x);
  }
  scan.format = "table of offsets";
  scan.form = Form::sections;
  scan.file_bounds.reset();
  std::erase_if(scan.notes,
                [](const std::string& note) { return io::contains(note, " read as "); });
  scan.notes.emplace_back(
      "The stations stand along x, the half-breadths along y and the waterlines along z.");
}

}  // namespace splinecast::reading
