// Airfoil coordinates. Selig's layout runs from the tail round the nose and back. Lednicer's gives
// two counts, then the upper and the lower side, each from the nose.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

#include "scan/formats.hpp"
#include "text/names.hpp"
#include "text/table.hpp"

namespace splinecast::reading {
namespace {

struct AirfoilText {
  std::string_view title{}, first_row{};
  std::vector<Point> points{};
  bool names_columns = false;
};

/// Old tables put an estimated ordinate in parentheses, and dots where there is none.
text::Cell airfoil_cell(const text::Cell& cell, const text::Dialect& dialect) {
  if (!cell.text.starts_with('(') || !cell.text.ends_with(')')) return cell;
  return text::read_cell(cell.text.substr(1, cell.text.size() - 2), dialect);
}

/// Empty if a line is amiss: the reader of plain tables will say how.
std::optional<AirfoilText> read_airfoil_lines(const text::Source& source) {
  const text::Table table = text::sniff_table(source);
  if (table.width != 2 || table.number_columns().size() != 2) return std::nullopt;
  AirfoilText airfoil;
  bool first = true;
  for (std::string_view rest = source.text; !rest.empty();) {
    const std::string_view line = io::take_line(rest);
    std::vector<text::Cell> row = table.cells(line);
    while (!row.empty() && row.back().type == text::Cell::Type::empty) row.pop_back();
    if (airfoil.points.empty() && text::names_coordinates(line, table.dialect))
      airfoil.names_columns = true;
    if (row.empty()) continue;
    const bool is_title = std::exchange(first, false);
    for (text::Cell& cell : row) cell = airfoil_cell(cell, table.dialect);
    const auto numbers = std::ranges::count_if(row, &text::Cell::is_number);
    if (row.size() == 2 && row[0].is_number() && !row[1].is_text()) {
      if (airfoil.points.empty()) airfoil.first_row = line;
      if (numbers == 2) airfoil.points.push_back({row[0].value, row[1].value, 0});
    } else if (!airfoil.points.empty() || table.is_mistyped(row) ||
               (row[0].is_number() && row[0].value <= 1 && row.size() != 4 && !is_title)) {
      return std::nullopt;
    } else if (is_title) {
      airfoil.title = io::trim(line);
    }
  }
  return airfoil;
}

bool can_be_chord_fractions(std::span<const Point> points) {
  return std::ranges::all_of(points, [](const Point& p) { return p.x > -0.05 && p.x < 1.05; });
}

/// Turns Lednicer's layout into Selig's, and returns whether it was that.
bool rearrange_lednicer(Job& job, AirfoilText& airfoil) {
  std::vector<Point>& points = airfoil.points;
  const Point counts = points[0];
  const auto is_count = [](double n) { return n >= 2 && n == std::floor(n); };
  if (!is_count(counts.x) || !is_count(counts.y)) return false;
  const bool complete = counts.x + counts.y == static_cast<double>(points.size() - 1);
  if (!complete && can_be_chord_fractions(std::span(points).subspan(1))) {
    job.source().fail(airfoil.first_row,
                      fmt::format("promises {} + {} points, but the file holds {}", counts.x,
                                  counts.y, points.size() - 1));
  }
  if (!complete) return false;
  const auto upper = points.begin() + 1, lower = upper + static_cast<std::ptrdiff_t>(counts.x);
  const double chord = (lower - 1)->x - upper->x;
  if (!(chord > 0) || distance(*upper, *lower) > 0.05 * chord) return false;
  std::reverse(upper, lower);
  points.erase(points.begin());
  return true;
}

/// Whether the points start and end at the tail of a chord of 1 or 100.
bool is_selig(const std::vector<Point>& points) {
  const double chord = points[0].x > 50 ? 100 : 1;
  const auto near = [&](double x, double fraction) {
    return std::abs(x / chord - fraction) < 0.05;
  };
  return near(points[0].x, 1) && near(points.back().x, 1) &&
         near(std::ranges::min(points, {}, &Point::x).x, 0);
}

}  // namespace

bool read_airfoil(Job& job) {
  constexpr std::size_t kLargestFile = 1 << 18, kFewestPoints = 5;
  if (job.source().text.size() > kLargestFile || !job.options.columns.empty()) return false;
  std::optional<AirfoilText> airfoil = read_airfoil_lines(job.source());
  if (!airfoil || airfoil->points.size() < kFewestPoints) return false;
  if (rearrange_lednicer(job, *airfoil)) {
    job.scan.format = "Lednicer airfoil";
  } else if (is_selig(airfoil->points) && !airfoil->names_columns && !airfoil->title.empty()) {
    job.scan.format = "Selig airfoil";
  } else {
    return false;
  }
  job.frame.height = 1;
  job.scan.patches.push_back(make_samples(Kind::curve, airfoil->points));
  if (!airfoil->names_columns) job.scan.patches[0].name = to_utf8(airfoil->title);
  return true;
}

}  // namespace splinecast::reading
