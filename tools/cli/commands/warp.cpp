#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <splinecast/converters/image_file.hpp>
#include <splinecast/converters/point_file.hpp>
#include <splinecast/converters/scan_file.hpp>
#include <splinecast/fit/warp.hpp>
#include <splinecast/spline/axis.hpp>

#include "arguments.hpp"
#include "console.hpp"
#include "outputs.hpp"
#include "text.hpp"

namespace splinecast::cli {
namespace {

/// An option of two counts, each 2 or more, if it is given.
std::vector<std::size_t> warp_extents(const Arguments& arguments, std::string_view name) {
  std::vector<std::size_t> extents = arguments.counts(name, 2);
  if (extents.size() == 1 || std::ranges::count(extents, 1) > 0) {
    arguments.refuse(name, "expected two numbers from 2, as in 5x4.");
  }
  if (!extents.empty() && extents[0] > (std::size_t{1} << 30) / extents[1]) {
    arguments.refuse(name, "that is more than 2^30 cells.");
  }
  return extents;
}

Array load_warp_heights(const std::string& path, const Arguments& arguments, Console& console) {
  Scan scan = read_scan(path, {.nodata = arguments.number("nodata")}, console.progress());
  console.warn(scan.warnings, path);
  if (scan.patches.size() > 1 || !scan.patches[0].lattice) {
    throw FileError(path, "is neither a PNG image nor a height map");
  }
  return std::move(scan.patches[0].values);
}

/// Warns of the two usual slips: nodes listed column by column, and fractions in place of pixels.
void check_warp_grid(const Array& grid, const Array& image, Console& console) {
  const auto node = [&](std::size_t i) { return Point{grid.cell(i)[0], grid.cell(i)[1]}; };
  const Point across = node(grid.shape[1] - 1) - node(0);
  const Point down = node(grid.cells() - grid.shape[1]) - node(0);
  if (cross(across, down).z < 0 && std::abs(across.y) > std::abs(across.x)) {
    console.warn(
        "the grid swaps rows and columns; if it should not, list its nodes row by row, with x (the "
        "column) first");
  }
  if (std::max(norm(across), norm(down)) < 2 && std::ranges::max(image.shape) > 8) {
    console.warn("the grid covers less than two pixels; its positions are in pixels");
  }
}

Status run_warp(const Arguments& arguments, Console& console) {
  arguments.require("grid");
  arguments.require("output");
  const std::string input = arguments.operands()[0], nodes = arguments.text("grid").value_or("");
  const std::string output = arguments.text("output").value_or("");
  const std::string extension = output_extension(output, {".png", ".npy", ".csv"});
  WarpOptions options{warp_extents(arguments, "size")};
  std::ranges::reverse(options.shape);
  if (arguments.count("degree").value_or(3) > kMaxDegree)
    arguments.refuse("degree", "must be from 1 to 25.");
  options.degree = static_cast<int>(arguments.count("degree").value_or(3));
  options.outside = arguments.choice("outside", {Outside::blank, Outside::edge, Outside::mirror})
                        .value_or(options.outside);
  const std::vector<std::size_t> shape = warp_extents(arguments, "nodes");
  Outputs outputs({output}, {input, nodes});

  console.working_on(nodes);
  const Array grid = read_warp_grid(nodes, shape);
  console.working_on(input);
  const bool png = is_png(input);
  Image image = png ? read_png(input) : Image{load_warp_heights(input, arguments, console)};
  if (extension == ".png" && !png)
    throw OptionError("a height map is written as .npy or .csv, which keep its numbers.");
  if (extension != ".png" && image.pixels.channels > 1)
    throw OptionError("an image with colour or opacity is written as .png.");
  if (const std::optional<double> nodata = arguments.number("nodata"); png && nodata) {
    if (image.pixels.channels > 1)
      arguments.refuse("nodata", "is for grey images and height maps.");
    std::ranges::replace(image.pixels.values, *nodata, NAN);
  }
  check_warp_grid(grid, image.pixels, console);
  const auto size = [&] { return by({image.pixels.shape[1], image.pixels.shape[0]}); };
  console.summary(
      "Input", fmt::format("{}: {} {}", printable(input), size(),
                           png ? fmt::format("pixels, {} of {} bits",
                                             counted(image.pixels.channels, "channel"), image.bits)
                               : "heights"));
  console.summary("Grid", fmt::format("{} of {}", counted(grid.shape[0], "row"),
                                      counted(grid.shape[1], "node")));

  image.pixels = warp(image.pixels, grid, options, console.progress());
  const std::size_t blank =
      std::ranges::count_if(image.pixels.values, [](double v) { return std::isnan(v); });
  console.summary("Result", fmt::format("{}, {} blank", size(), blank / image.pixels.channels));
  outputs.write(output, console, [&](std::ostream& out) {
    if (extension == ".png") return write_png(out, image);
    write_points(out, image.pixels, extension == ".npy" ? PointFormat::npy : PointFormat::csv);
  });
  outputs.commit(console);
  return Status::done;
}

}  // namespace

Command warp_command() {
  return {
      .name = "warp",
      .summary = "Resample an image or a height map through a spline warp grid",
      .operands = {"IMAGE"},
      .usage = "--grid POINTS -o OUT",
      .description =
          "Lays the grid's nodes evenly over the result, corner to corner. Each node names the "
          "place in IMAGE that is shown there, as x (the column) and y (the row) in pixels from 0 "
          "at the top left. Splines interpolate between the nodes and between the pixels. IMAGE is "
          "a PNG of 8 or 16 bits, grey or colour, or any height map that fit reads.",
      .groups =
          {{"Warp",
            {{"grid", "POINTS", "The nodes, row after row: a table of x y, or a .npy file."},
             {"nodes", "RxC", "The list is R rows of C nodes (default: found from the points)."},
             {"degree", "P", "The degree of both splines, from 1 to 25 (default: 3)."},
             {"outside", "blank|edge|mirror",
              "What lies outside the image: nothing (black, transparent or NaN; the default), its "
              "nearest edge, or its mirror image."},
             {"nodata", "V", "The value that marks a hole."}}},
           {"Output",
            {{"output", "OUT",
              "The file to write: .png for an image; .npy or .csv for heights or grey levels.",
              'o'},
             {"size", "WxH", "The result's width and height (default: the image's)."}}}},
      .examples = {{"Warp an image through a grid of control points",
                    "warp photo.png --grid nodes.txt -o warped.png"}},
      .run = run_warp};
}

}  // namespace splinecast::cli
