// ESRI's and Surfer's text grids. GDAL's drivers read a mistyped height as a number, and these
// readers report it.
#include "scan/text_grid.hpp"

#include <fmt/core.h>

#include <map>

#include "geo/crs.hpp"
#include "io/memory.hpp"
#include "scan/formats.hpp"

namespace splinecast::reading {
namespace {

bool is_esri_key(std::string_view word) {
  return io::is_one_of(lower_case(word),
                       {"ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter",
                        "cellsize", "dx", "dy", "nodata_value", "nodata"});
}

}  // namespace

text::Tokens grid_tokens(Job& job, std::string_view part) {
  return {job.source(), part, text::decimal_mark_of(part)};
}

Array read_grid_rows(const Job& job, text::Tokens& tokens, std::size_t rows, std::size_t columns,
                     const std::function<bool(double)>& is_hole) {
  const std::size_t count = job.promised({rows, columns}, 2, tokens.rest().size() + 1);
  Array heights = io::reserve_array({rows, columns}, 1);
  // Rows may be wrapped in any way; but if the first fills one line, a row that does not is ragged.
  bool line_a_row = true;
  for (std::size_t i = 0; i < count; ++i) {
    job.tick(i, count);
    const double z = tokens.number();
    heights.values.push_back(is_hole(z) ? kHole : z);
    if (!line_a_row || tokens.at_line_end() == ((i + 1) % columns == 0)) continue;
    if (i >= columns) tokens.fail(fmt::format("does not have the {} values of a row", columns));
    line_a_row = false;
  }
  if (!tokens.done()) {
    tokens.fail(
        fmt::format("more follows the {} x {} values that the header names", rows, columns));
  }
  return heights;
}

void take_prj_file(Job& job) {
  for (const char* extension : {".prj", ".PRJ"}) {
    const auto path = std::filesystem::path(job.file.name()).replace_extension(extension);
    std::error_code error;
    if (!job.file.regular() || !std::filesystem::is_regular_file(path, error)) continue;
    const io::InputFile file(path);
    std::string storage;
    return take_coordinate_system(job, io::decode_text(file.bytes(), storage));
  }
}

bool read_esri_grid(Job& job) {
  const std::vector<std::string_view> start = io::words_of(job.head().substr(0, 200));
  if (start.size() < 3 || !is_esri_key(start[0]) || !is_esri_key(start[2]) ||
      !io::contains(lower_case(job.head()), "ncols")) {
    return false;
  }
  job.scan.format = "ESRI ASCII grid";
  text::Tokens tokens = grid_tokens(job, job.source().text);
  std::map<std::string, double> header;
  while (is_esri_key(tokens.peek())) {
    const std::string key = lower_case(tokens.word());
    const bool count = key == "ncols" || key == "nrows";
    header[key == "nodata" ? "nodata_value" : key] =
        count ? static_cast<double>(tokens.count()) : tokens.number();
  }
  const auto value = [&](const std::string& key) {
    if (!header.contains(key)) tokens.fail("the header has no " + key);
    return header[key];
  };
  const auto rows = static_cast<std::size_t>(value("nrows"));
  const auto columns = static_cast<std::size_t>(value("ncols"));
  const double dx = value(header.contains("dx") ? "dx" : "cellsize");
  const double dy = value(header.contains("dy") ? "dy" : "cellsize");
  const double west =
      header.contains("xllcenter") ? value("xllcenter") : value("xllcorner") + dx / 2;
  const double south =
      header.contains("yllcenter") ? value("yllcenter") : value("yllcorner") + dy / 2;
  const double nodata = header.contains("nodata_value") ? value("nodata_value") : kHole;
  // The largest float is seldom spelled with the same digits in the header and in the rows.
  Array heights = read_grid_rows(job, tokens, rows, columns, [=](double z) {
    return z == nodata || (std::abs(nodata) > 1e30 && std::abs(z / nodata - 1) < 1e-4);
  });
  job.add_heights(std::move(heights), west, dx, south + static_cast<double>(rows - 1) * dy, -dy);
  take_prj_file(job);
  return true;
}

bool read_surfer_grid(Job& job) {
  if (!io::trim(job.head()).starts_with("DSAA")) return false;
  job.scan.format = "Surfer grid";
  text::Tokens tokens = grid_tokens(job, job.source().text);
  tokens.word();
  const std::size_t columns = tokens.count(), rows = tokens.count();
  std::array<double, 6> range{};
  for (double& end : range) end = tokens.number();
  constexpr double kBlank = 1.7014e38;
  Array heights = read_grid_rows(job, tokens, rows, columns, [](double z) { return z >= kBlank; });
  job.add_heights(std::move(heights), range[0],
                  (range[1] - range[0]) / static_cast<double>(columns - 1), range[2],
                  (range[3] - range[2]) / static_cast<double>(rows - 1));
  take_prj_file(job);
  return true;
}

}  // namespace splinecast::reading
