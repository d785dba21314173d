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

constexpr std::size_t kFewestAirfoilPoints = 5;

struct AirfoilText {
  std::string_view title{}, first_row{}, last_row{};
  std::vector<Point> points{};
  /// The points whose ordinates stand in brackets.
  std::vector<std::size_t> bracketed{};
  /// The lines that hold no point: the heading, comments and blank ordinates; and other text below
  /// the first point.
  std::vector<std::string_view> heading{}, notes{};
  bool names_columns = false;

  bool among_notes() const { return !notes.empty() && notes.back().data() > last_row.data(); }
};

/// Coarse tables have their last station this share of the chord from its end.
constexpr double kEndShare = 0.05;

bool near_tail(double x, double chord) { return std::abs(x / chord - 1) < kEndShare; }

/// Whether the points start and end at the tail of a chord of 1 or 100.
bool is_selig(const std::vector<Point>& points) {
  const double chord = points[0].x > 50 ? 100 : 1;
  return near_tail(points[0].x, chord) && near_tail(points.back().x, chord) &&
         std::abs(std::ranges::min(points, {}, &Point::x).x) < kEndShare * chord;
}

/// Whether the outline is whole, in either layout.
bool has_ended(const std::vector<Point>& points) {
  return points.size() >= kFewestAirfoilPoints &&
         (is_selig(points) || points[0].x + points[0].y == static_cast<double>(points.size() - 1));
}

/// Whether a line below the first point is a note, and surely not a damaged row.
bool is_airfoil_note(const std::vector<text::Cell>& row, const text::Table& table,
                     const AirfoilText& airfoil) {
  const auto has_digits = [](const text::Cell& cell) {
    return std::ranges::any_of(cell.text, io::is_digit);
  };
  if (std::ranges::none_of(row, has_digits)) return true;
  if (!has_ended(airfoil.points)) return false;
  if (airfoil.among_notes() && row.size() != 2) return true;
  const double tail = airfoil.points.back().x;
  // A damaged row would go on from the last point towards the tail.
  if (row[0].is_number() && row[0].value >= tail && near_tail(tail, row[0].value)) return false;
  if (row.size() == 2 && table.is_mistyped(row)) return false;
  return row.size() > 1 || row[0].is_number() || row[0].is_date() || !airfoil.notes.empty() ||
         !row[0].resembles_number() || io::is_letter(row[0].text[0]);
}

/// Whether a line starts with an abscissa and an ordinate. Old tables have dots where there is
/// none, and a row may end with a remark.
bool is_airfoil_row(const std::vector<text::Cell>& row, bool is_first_line,
                    const AirfoilText& airfoil) {
  if (row.size() < 2 || !row[0].is_number() || row[1].is_text()) return false;
  if (row.size() > 2 && (is_first_line || !row[2].is_text() || row[2].resembles_number()))
    return false;
  if (airfoil.points.empty()) return row.size() == 2 || near_tail(row[0].value, 1);
  // Below the outline, a pair of numbers is part of a note unless it goes on towards the tail.
  if ((row.size() == 2 && !airfoil.among_notes()) || !has_ended(airfoil.points)) return true;
  const double tail = airfoil.points.back().x;
  return row[0].value > tail && near_tail(tail, row[0].value);
}

/// A title may hold numbers, and so may the line of four that gives a plot's ranges.
bool is_damaged_first_row(const std::vector<text::Cell>& row, const text::Table& table,
                          bool is_first_line) {
  if (row.size() == 2 && table.is_mistyped(row) &&
      !(is_first_line && row[0].is_text() && io::is_letter(row[0].text[0])))
    return true;
  return row[0].is_number() && near_tail(row[0].value, 1) && row.size() != 4 && !is_first_line;
}

/// Empty if a line is amiss: the reader of plain tables will say how.
std::optional<AirfoilText> read_airfoil_lines(const text::Source& source) {
  const text::Table table = text::sniff_table(source);
  if (table.width != 2 || table.number_columns().size() != 2) return std::nullopt;
  AirfoilText airfoil;
  std::size_t pairs_in_notes = 0;
  bool first = true;
  for (std::string_view rest = source.text; !rest.empty();) {
    const std::string_view line = io::take_line(rest);
    std::vector<text::Cell> row = table.cells(line);
    // What the brackets mean is decided for the whole table.
    if (row.size() > 1 && row[1].is_bracketed()) {
      const text::Cell inner =
          text::read_cell(row[1].text.substr(1, row[1].text.size() - 2), table.dialect);
      row[1] = {row[1].text, inner.type, inner.value};
    }
    while (!row.empty() && row.back().type == text::Cell::Type::empty) row.pop_back();
    const bool above = airfoil.points.empty();
    if (above && text::names_coordinates(line, table.dialect)) airfoil.names_columns = true;
    if (row.empty()) {
      if (text::comment_of(line)) airfoil.heading.push_back(line);
      continue;
    }
    const bool is_title = std::exchange(first, false);
    if (is_airfoil_row(row, is_title, airfoil)) {
      if (above) airfoil.first_row = line;
      airfoil.last_row = line;
      if (!row[1].is_number()) {
        airfoil.heading.push_back(line);
        continue;
      }
      if (row[1].is_bracketed()) airfoil.bracketed.push_back(airfoil.points.size());
      airfoil.points.push_back({row[0].value, row[1].value, 0});
    } else if (!above) {
      pairs_in_notes += row.size() == 2 && row[0].is_number() && row[1].is_number() ? 1 : 0;
      if (pairs_in_notes >= kFewestAirfoilPoints || !is_airfoil_note(row, table, airfoil))
        return std::nullopt;
      airfoil.notes.push_back(line);
    } else if (is_damaged_first_row(row, table, is_title)) {
      return std::nullopt;
    } else if (is_title) {
      airfoil.title = io::trim(line.substr(0, line.find_last_not_of(",; \t") + 1));
    } else {
      airfoil.heading.push_back(line);
    }
  }
  return airfoil;
}

/// NACA's tables put brackets round an estimated ordinate at either end; spreadsheets put them
/// round every negative number.
bool brackets_are_signs(const AirfoilText& airfoil) {
  return std::ranges::none_of(airfoil.points, [](const Point& p) { return p.y < 0; }) &&
         std::ranges::any_of(airfoil.bracketed,
                             [&](std::size_t i) { return i > 0 && i + 1 < airfoil.points.size(); });
}

void report_airfoil_notes(Job& job, const AirfoilText& airfoil) {
  const auto sentence = [&](const std::vector<std::string_view>& lines) {
    return fmt::format("{} line{} without a point {} skipped, first {}: {}", lines.size(),
                       lines.size() == 1 ? "" : "s", lines.size() == 1 ? "was" : "were",
                       job.source().line_of(lines[0]), io::quote(lines[0]));
  };
  if (!airfoil.heading.empty()) job.note(sentence(airfoil.heading) + ".");
  if (!airfoil.notes.empty()) job.warn(sentence(airfoil.notes));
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

}  // namespace

bool read_airfoil(Job& job) {
  constexpr std::size_t kLargestFile = 1 << 18;
  if (job.source().text.size() > kLargestFile || !job.options.columns.empty()) return false;
  std::optional<AirfoilText> airfoil = read_airfoil_lines(job.source());
  if (!airfoil || airfoil->points.size() < kFewestAirfoilPoints) return false;
  const bool signs = brackets_are_signs(*airfoil);
  for (const std::size_t i : airfoil->bracketed) airfoil->points[i].y *= signs ? -1 : 1;
  if (rearrange_lednicer(job, *airfoil)) {
    job.scan.format = "Lednicer airfoil";
  } else if (is_selig(airfoil->points) && !airfoil->names_columns && !airfoil->title.empty()) {
    job.scan.format = "Selig airfoil";
  } else {
    return false;
  }
  // MSES puts this point between the elements of a wing.
  if (std::ranges::count(airfoil->points, Point{999, 999, 0}) > 0)
    job.fail(
        "holds several airfoils, with \"999 999\" between them; save each in a file of its own");
  report_airfoil_notes(job, *airfoil);
  if (!airfoil->bracketed.empty())
    job.note(fmt::format("Numbers in brackets were read as {}.", signs ? "negative" : "estimates"));
  job.frame.height = 1;
  job.scan.patches.push_back(make_samples(Kind::curve, airfoil->points));
  if (!airfoil->names_columns) job.scan.patches[0].name = to_utf8(airfoil->title);
  return true;
}

}  // namespace splinecast::reading
