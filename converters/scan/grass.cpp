// GRASS's text raster, as r.out.ascii writes it: the region's edges and size as "key: value", then
// the rows from north to south.
#include <fmt/core.h>

#include <map>

#include "scan/formats.hpp"
#include "scan/text_grid.hpp"
#include "text/names.hpp"

namespace splinecast::reading {
namespace {

using GrassHeader = std::map<std::string, std::string_view>;

/// Takes the header's lines off `text`.
GrassHeader take_grass_header(std::string_view& text) {
  GrassHeader header;
  for (std::string_view rest = text; !rest.empty(); text = rest) {
    const std::string_view line = io::trim(io::take_line(rest));
    if (line.empty() || line.starts_with('#')) continue;
    const std::optional<text::Setting> setting = text::setting_of(line);
    if (!setting || !io::is_letter(line[0]) || !io::contains(line, ":")) break;
    header[setting->key] = setting->value;
  }
  return header;
}

/// A number, or an angle such as 45:30:15.5N, which makes the frame one of degrees.
double grass_number(Job& job, std::string_view value) {
  const bool angle = !value.empty() && io::contains("NSEW", value.substr(value.size() - 1));
  const std::vector<std::string_view> parts =
      io::words_of(value.substr(0, value.size() - (angle ? 1 : 0)), ":");
  double number = parts.empty() || parts.size() > (angle ? 3 : 1) ? kHole : 0, unit = 1;
  for (const std::string_view part : parts) {
    number += unit * text::read_lone_cell(part).value;
    unit /= 60;
  }
  if (std::isnan(number)) job.source().fail(value, io::quote(value) + " is not a number");
  if (angle) job.frame.degrees = 1;
  return value.ends_with('S') || value.ends_with('W') ? -number : number;
}

}  // namespace

bool read_grass_grid(Job& job) {
  std::string_view rest = job.head();
  GrassHeader header = take_grass_header(rest);
  if (!header.contains("north") || !(header.contains("rows") || header.contains("cols")))
    return false;
  job.scan.format = "GRASS ASCII grid";
  const text::Source& source = job.source();
  header = take_grass_header(rest = source.text);
  const auto value = [&](const std::string& key) {
    if (!header.contains(key)) source.fail(rest, "the header has no " + key);
    return header[key];
  };
  const auto number = [&](const std::string& key) { return grass_number(job, value(key)); };
  const std::size_t rows = text::Tokens(source, value("rows")).count(),
                    columns = text::Tokens(source, value("cols")).count();
  const double north = number("north"), west = number("west");
  double width = number("east") - west;
  if (width <= 0 && job.frame.degrees) width += 360;
  const double dx = width / static_cast<double>(columns),
               dy = (north - number("south")) / static_cast<double>(rows);
  const double null = text::read_cell(header["null"]).value;
  text::Tokens tokens = grid_tokens(job, rest);
  Array heights = read_grid_rows(job, tokens, rows, columns, [=](double z) { return z == null; });
  if (header.contains("multiplier")) {
    const double multiplier = number("multiplier");
    for (double& z : heights.values) z *= multiplier;
  }
  job.add_heights(std::move(heights), west + dx / 2, dx, north - dy / 2, -dy);
  take_prj_file(job);
  return true;
}

}  // namespace splinecast::reading
