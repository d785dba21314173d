// A row a section: the chord runs along x, the span along y and the thickness along z.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <numbers>

#include "scan/formats.hpp"
#include "text/names.hpp"

namespace splinecast::reading {
namespace {

constexpr std::array<std::string_view, 6> kWingColumns{"airfoil", "chord", "twist", "x", "y", "z"};

/// Abbott and von Doenhoff, "Theory of Wing Sections", 6.4. The trailing edge is open.
std::vector<Point> naca_four_digit(double camber, double crest, double thickness) {
  constexpr int kSide = 100;
  std::vector<Point> points;
  for (int i = -kSide; i <= kSide; ++i) {
    const double x = (1 - std::cos(std::numbers::pi * i / kSide)) / 2;
    const double half =
        5 * thickness *
        (0.2969 * std::sqrt(x) - x * (0.126 + x * (0.3516 - x * (0.2843 - x * 0.1015))));
    const double bend = camber / std::pow(x < crest ? crest : 1 - crest, 2);
    const Point across = unit_or_zero({2 * bend * (x - crest), 1});
    points.push_back(Point{x, camber - bend * (x - crest) * (x - crest)} +
                     (i < 0 ? half : -half) * across);
  }
  return points;
}

/// The four digits of a name such as "naca2412" or "NACA 2412".
std::optional<int> naca_digits(std::string_view name) {
  if (!lower_case(name).starts_with("naca")) return std::nullopt;
  name = io::trim(name.substr(4));
  if (name.starts_with('-')) name.remove_prefix(1);
  if (name.size() != 4 || !std::ranges::all_of(name, io::is_digit)) return std::nullopt;
  return std::stoi(std::string(name));
}

/// On a chord of 1 from the origin.
std::vector<Point> airfoil_in_file(Job& job, const std::filesystem::path& path) {
  const io::InputFile file(path);
  const ReadOptions options;
  Job own(file, options, job.progress);
  if (!read_airfoil(own)) read_delimited(own);
  for (const std::string& warning : own.scan.warnings) job.warn(file.name() + ": " + warning);
  const Samples& outline = own.scan.patches.at(0);
  const Box box = bounds(outline);
  const double length = box.max.x - box.min.x;
  if (outline.kind == Kind::grid || box.min.z != box.max.z || !(length > 0))
    own.fail("is no airfoil: it needs the two columns x and y");
  // A table in shares or percent of the chord knows its leading edge better than its points do.
  constexpr double kNearly = 0.05;
  std::vector<Point> points = valid_points(outline);
  Point nose = std::ranges::min(points, {}, &Point::x);
  double chord = length;
  for (const double usual : {1.0, 100.0}) {
    if (std::abs(length - usual) > kNearly * usual || norm(nose) > kNearly * usual) continue;
    nose = {};
    chord = usual;
  }
  for (Point& point : points) point = (point - nose) / chord;
  return points;
}

std::vector<Point> named_airfoil(Job& job, std::string_view line, std::string_view name) {
  const std::filesystem::path path = std::filesystem::path(job.file.name()).parent_path() / name;
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored)) return airfoil_in_file(job, path);
  const std::optional<int> digits = naca_digits(name);
  if (!digits) {
    job.source().fail(line, fmt::format("the airfoil {} is neither a file beside the table nor a "
                                        "four-digit name such as naca2412",
                                        io::quote(name)));
  }
  const int camber = *digits / 1000, crest = *digits / 100 % 10, thickness = *digits % 100;
  if (thickness == 0 || (camber > 0 && crest == 0)) {
    job.source().fail(line,
                      fmt::format("{} has {}", io::quote(name),
                                  thickness == 0 ? "no thickness" : "camber, but no place for it"));
  }
  return naca_four_digit(camber / 100.0, crest / 10.0, thickness / 100.0);
}

struct WingHeading {
  text::Dialect dialect;
  std::vector<text::ColumnName> names;

  std::size_t column(std::string_view name) const {
    return std::ranges::find(names, name, &text::ColumnName::bare) - names.begin();
  }
  bool has(std::string_view name) const { return column(name) < names.size(); }
};

/// Takes the lines up to the heading off `rest`.
std::optional<WingHeading> find_wing_heading(std::string_view& rest) {
  while (!rest.empty()) {
    const std::string_view line = io::take_line(rest);
    for (const char separator : {',', ';', '\t', ' '}) {
      if (!io::contains(lower_case(line), "airfoil")) break;
      const WingHeading heading{{separator}, text::column_names(line, {separator})};
      if (heading.has("airfoil") && heading.has("chord") && !text::comment_of(line)) return heading;
    }
    if (!io::trim(line).empty() && !text::comment_of(line)) break;
  }
  return std::nullopt;
}

void add_wing_section(Job& job, std::string_view line, const std::vector<text::Cell>& row,
                      const WingHeading& heading) {
  const text::Source& source = job.source();
  if (row.size() != heading.names.size())
    source.fail(line,
                fmt::format("has {} cells, but the heading {}", row.size(), heading.names.size()));
  const auto number = [&](std::string_view name) {
    const text::Cell& cell = row[heading.column(name)];
    if (!cell.is_number() || !std::isfinite(cell.value))
      source.fail(line,
                  fmt::format("the {} is {}, which is no number", name, io::quote(cell.text)));
    return cell.value;
  };
  const double chord = number("chord"), twist = number("twist") * std::numbers::pi / 180;
  if (chord <= 0) source.fail(line, fmt::format("the chord must be positive, not {}", chord));
  const Point nose{number("x"), number("y"), number("z")};
  const Point aft{std::cos(twist), 0, -std::sin(twist)}, up{-aft.z, 0, aft.x};
  std::vector<Point> points = named_airfoil(job, line, row[heading.column("airfoil")].text);
  for (Point& point : points) point = nose + chord * (point.x * aft + point.y * up);
  job.scan.patches.push_back(make_samples(Kind::curve, points));
  job.scan.patches.back().name =
      fmt::format("section {} ({})", job.scan.patches.size(), source.line_of(line));
}

}  // namespace

bool read_wing_table(Job& job) {
  std::string_view rest = job.source().text;
  std::optional<WingHeading> heading = find_wing_heading(rest);
  if (!heading) return false;
  if (!std::ranges::all_of(kWingColumns,
                           [&](std::string_view name) { return heading->has(name); })) {
    // "airfoil chord 200" is the title of a list of points.
    if (heading->dialect.separator == ' ') return false;
    job.fail("a wing table needs the columns airfoil, chord, twist, x, y and z");
  }
  if (heading->dialect.separator == ';' && io::contains(rest, ",")) heading->dialect.decimal = ',';
  for (const std::string_view name : {"chord", "x", "y", "z"}) {
    const std::optional<double> unit = heading->names[heading->column(name)].millimetres;
    if (unit && !same_length(*unit, job.frame.millimetres[0].value_or(*unit)))
      job.fail("the chord, x, y and z of a wing table must have one unit");
    if (unit) job.frame.millimetres.fill(unit);
  }
  for (std::vector<text::Cell> row; !rest.empty();) {
    const std::string_view line = io::take_line(rest);
    text::split_line(line, heading->dialect, row);
    if (std::ranges::any_of(row, [](const text::Cell& cell) { return !cell.text.empty(); }))
      add_wing_section(job, line, row, *heading);
  }
  if (job.scan.patches.empty()) job.fail("the wing table has no rows");
  job.scan.format = "wing table";
  job.scan.form = Form::sections;
  return true;
}

}  // namespace splinecast::reading
