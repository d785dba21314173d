#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include <splinecast/fit/warp.hpp>
#include <splinecast/jobs/image.hpp>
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

Status run_warp(const Arguments& arguments, Console& console) {
  arguments.require("grid");
  arguments.require("output");
  const std::string input = arguments.operands()[0], nodes = arguments.text("grid").value_or("");
  const std::string output = arguments.text("output").value_or("");
  check_raster_path(output);
  WarpOptions options{warp_extents(arguments, "size")};
  std::ranges::reverse(options.shape);
  if (arguments.count("degree").value_or(3) > kMaxDegree)
    arguments.refuse("degree", "must be from 1 to 25.");
  options.degree = static_cast<int>(arguments.count("degree").value_or(3));
  options.outside = arguments.choice("outside", {Outside::blank, Outside::edge, Outside::mirror})
                        .value_or(options.outside);
  const std::vector<std::size_t> shape = warp_extents(arguments, "nodes");
  OutputSet outputs = open_outputs({output}, {input, nodes});

  console.working_on(nodes);
  const Array grid = read_warp_grid(nodes, shape);
  console.working_on(input);
  const std::optional<double> nodata = arguments.number("nodata");
  Raster raster = console.with_warnings(
      [&](auto& warnings) { return load_raster(input, nodata, warnings, console.progress()); },
      input);
  check_raster_path(output, &raster);
  Image& image = raster.image;
  console.warn(check_warp_grid(grid, image.pixels));
  const auto size = [&] { return by({image.pixels.shape[1], image.pixels.shape[0]}); };
  console.summary(
      "Input", fmt::format("{}: {} {}", printable(input), size(),
                           !raster.heights
                               ? fmt::format("pixels, {} of {} bits",
                                             counted(image.pixels.channels, "channel"), image.bits)
                               : "heights"));
  console.summary("Grid", fmt::format("{} of {}", counted(grid.shape[0], "row"),
                                      counted(grid.shape[1], "node")));

  image.pixels = warp(image.pixels, grid, options, console.progress());
  const std::size_t blank =
      std::ranges::count_if(image.pixels.values, [](double v) { return std::isnan(v); });
  console.summary("Result", fmt::format("{}, {} blank", size(), blank / image.pixels.channels));
  write_raster(raster, output, outputs, console.progress());
  commit(outputs, console);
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
