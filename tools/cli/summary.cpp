#include "summary.hpp"

#include <fmt/format.h>

#include <splinecast/converters/network_totals.hpp>

namespace splinecast::cli {

std::string describe(const Samples& samples) {
  const std::size_t valid = count_valid(samples);
  std::string text = fmt::format("{} of ", name_of(samples.kind));
  if (samples.values.shape.size() > 1) text += by(samples.values.shape) + ", ";
  text += counted(valid, "point");
  if (valid < samples.size()) text += fmt::format(", {} missing", samples.size() - valid);
  return text;
}

std::string describe(const Item& item) {
  constexpr const char* kNouns[] = {"curve", "surface", "volume"};
  const Spline& spline = item.spline;
  std::vector<std::size_t> degrees;
  std::vector<std::string_view> closed;
  for (std::size_t i = 0; i < spline.dimension(); ++i) {
    degrees.push_back(spline.axes[i].degree);
    if (spline.axes[i].periodic) closed.push_back(std::string_view("uvw").substr(i, 1));
  }
  std::string text = fmt::format("{} of {} poles, degree {}", kNouns[spline.dimension() - 1],
                                 by(spline.shape()), by(degrees));
  if (!closed.empty()) {
    text += spline.dimension() == 1 ? ", closed" : ", closed in " + listed(closed, "and");
  }
  if (spline.rational()) text += ", rational";
  if (!item.trim.empty()) text += ", trimmed by " + counted(item.trim.size(), "loop");
  if (spline.band) text += spline.band->kind == BandKind::box ? ", box band" : ", ball band";
  return text;
}

std::string describe(const Polygons& polygons) {
  const bool triangles = polygons.corners.size() == 3 * polygons.size();
  return fmt::format("mesh of {}, {} vertices",
                     counted(polygons.size(), triangles ? "triangle" : "face"),
                     polygons.vertices.size());
}

std::string describe_networks(const Model& model) {
  const NetworkTotals totals = network_totals(model);
  std::vector<std::string> pieces;
  if (totals.closed > 0) pieces.push_back(counted(totals.closed, "closed piece"));
  if (totals.open > 0) pieces.push_back(counted(totals.open, "open piece"));
  return fmt::format("{}{} in {}, with {} poles", counted(totals.faces, "face"),
                     totals.planar > 0 ? fmt::format(" ({} planar)", totals.planar) : "",
                     fmt::join(pieces, " and "), totals.poles);
}

std::string_view describe_units(const Scan& scan) {
  return scan.units ? symbol(*scan.units) : "mm assumed, since the file names none (see --units)";
}

void summarize(const std::string& path, const Scan& scan, Console& console) {
  std::size_t points = 0;
  if (scan.patches.size() > 1) {
    for (const Samples& patch : scan.patches) points += count_valid(patch);
  }
  const std::string content =
      scan.polygons              ? describe(*scan.polygons)
      : scan.patches.size() == 1 ? describe(scan.patches[0])
                                 : fmt::format("{} {}, {}", scan.patches.size(),
                                               scan.form == Form::sections ? "sections" : "patches",
                                               counted(points, "point"));
  console.summary("Read", fmt::format("{} ({}): {}", path, scan.format, content));
  console.summary("Units", describe_units(scan));
  for (const std::string& note : scan.notes) console.summary("Note", note);
}

void summarize(const Model& model, Console& console) {
  constexpr std::size_t kMostLines = 4;
  if (!model.networks.empty()) {
    console.summary("Network", describe_networks(model));
    if (network_totals(model).faces == model.items.size()) return;
  }
  if (model.items.size() <= kMostLines) {
    for (const Item& item : model.items) console.summary("Spline", describe(item));
    return;
  }
  console.summary("Splines",
                  fmt::format("{}, with {} poles in all", model.items.size(), total_poles(model)));
}

}  // namespace splinecast::cli
