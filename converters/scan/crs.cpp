#include "scan/crs.hpp"

#include <fmt/core.h>

#include "io/limits.hpp"
#include "text/names.hpp"

namespace splinecast::reading {
namespace {

/// KEYWORD[argument, ...], or a plain argument, which has no children.
struct WktNode {
  std::string word;
  std::vector<WktNode> children{};
};

WktNode take_wkt_node(const Job& job, std::string_view& text, std::size_t depth) {
  if (depth > io::kMaxNesting) {
    job.fail(
        fmt::format("its coordinate system nests deeper than the limit of {}", io::kMaxNesting));
  }
  text = io::trim(text);
  const std::size_t quote_end = text.starts_with('"') ? text.find('"', 1) : 0;
  const std::size_t end = std::min(text.find_first_of("[](),", quote_end), text.size());
  WktNode node{lower_case(io::trim(text.substr(0, end)))};
  text.remove_prefix(end);
  if (!text.starts_with('[') && !text.starts_with('(')) return node;
  do {
    text.remove_prefix(1);
    node.children.push_back(take_wkt_node(job, text, depth + 1));
  } while (text.starts_with(','));
  if (!text.empty()) text = io::trim(text.substr(1));
  return node;
}

const WktNode* find_wkt_node(const WktNode& node,
                             std::initializer_list<std::string_view> keywords) {
  if (!node.children.empty() && io::is_one_of(node.word, keywords)) return &node;
  for (const WktNode& child : node.children) {
    if (const WktNode* found = find_wkt_node(child, keywords)) return found;
  }
  return nullptr;
}

/// The length in millimetres of a system's own unit, or of its axes' unit.
std::optional<double> wkt_unit(const WktNode& system) {
  for (const WktNode& child : system.children) {
    if (child.word == "axis") {
      if (const std::optional<double> unit = wkt_unit(child)) return unit;
    }
    if (!io::is_one_of(child.word, {"unit", "lengthunit"}) || child.children.size() < 2) continue;
    // The name goes first, because some programs write a factor of 1 for every unit.
    const std::string& name = child.children[0].word;
    if (const std::optional<double> unit = text::length_unit(name)) return unit;
    const double metres = text::read_cell(child.children[1].word).value;
    if (metres > 1e-12 && metres < 1e12 && !io::contains(name, "unknown")) return 1000 * metres;
  }
  return std::nullopt;
}

void take_arcinfo_system(Frame& frame, std::string_view text) {
  while (!text.empty()) {
    const std::string line = lower_case(io::take_line(text));
    const std::vector<std::string_view> words = io::words_of(line);
    if (words.size() != 2) continue;
    if (words[0] == "zunits") frame.millimetres[2] = text::length_unit(words[1]);
    if (words[0] != "units") continue;
    frame.degrees = words[1] == "dd";
    frame.millimetres[0] = frame.millimetres[1] = text::length_unit(words[1]);
  }
}

}  // namespace

void take_coordinate_system(Job& job, std::string_view text) {
  Frame& frame = job.frame;
  if (!io::contains(text, "[") && !io::contains(text, "(")) return take_arcinfo_system(frame, text);
  // ESRI writes the vertical system after the horizontal one, with no brackets round the two.
  const std::string list = "ROOT[" + std::string(text) + "]";
  text = list;
  const WktNode root = take_wkt_node(job, text, 0);
  if (const WktNode* plane =
          find_wkt_node(root, {"projcs", "projcrs", "local_cs", "engcrs", "geoccs"})) {
    frame.millimetres[0] = frame.millimetres[1] = wkt_unit(*plane);
    const std::string& name = plane->children[0].word;
    if (io::contains(name, "mercator") &&
        (io::contains(name, "pseudo") || io::contains(name, "web"))) {
      job.warn(
          "the scan is in Web Mercator, which stretches x and y by 1 / cos(latitude); they were "
          "left so");
    }
  } else if (find_wkt_node(root, {"geogcs", "geogcrs"}) != nullptr) {
    frame.degrees = true;
  }
  if (const WktNode* vertical = find_wkt_node(root, {"vert_cs", "vertcs", "vertcrs"})) {
    frame.millimetres[2] = wkt_unit(*vertical);
  }
}

}  // namespace splinecast::reading
